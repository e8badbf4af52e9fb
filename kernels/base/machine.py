"""Processor instructions that numba does not expose."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 16  # the 32-bit numbers in a cache line


def _prefetch(_typing: Any, array: Any, index: Any) -> Any:
    """Start loading `array[index]` into the cache. Any index is safe."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        offset = context.cast(builder, arguments[1], index, types.intp)
        address = builder.bitcast(builder.gep(data, [offset]), cgutils.voidptr_t)
        flag = ir.IntType(32)
        signature = ir.FunctionType(ir.VoidType(), [address.type, flag, flag, flag])
        function = cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0")
        read, all_levels, data_cache = flag(0), flag(3), flag(1)
        builder.call(function, [address, read, all_levels, data_cache])
        return context.get_dummy_value()

    return types.void(array, index), generate


def _lowest_bit(_typing: Any, word: Any) -> Any:
    """Return the position of the lowest set bit of a non-zero 64-bit word."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.true_bit)

    return types.uint64(types.uint64), generate


def _highest_bit(_typing: Any, word: Any) -> Any:
    """Return the position of the highest set bit of a non-zero 64-bit word."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.xor(builder.ctlz(arguments[0], cgutils.true_bit), arguments[0].type(63))

    return types.uint64(types.uint64), generate


def _choose(typing: Any, _condition: Any, one: Any, other: Any) -> Any:
    """`one if condition else other`, which the compiler must not turn into a branch."""
    result = typing.unify_pairs(types.unliteral(one), types.unliteral(other))

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        if isinstance(result, types.Float):
            return _choose_from_memory(builder, *arguments)
        chosen = builder.select(*arguments)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return result(types.boolean, result, result), generate


def _choose_from_memory(builder: Any, condition: Any, one: Any, other: Any) -> Any:
    """x86 has no conditional move for floats, and would branch after all."""
    pair = cgutils.alloca_once(builder, one.type, size=2)
    builder.store(other, pair)
    builder.store(one, builder.gep(pair, [ir.IntType(32)(1)]))
    return builder.load(builder.gep(pair, [builder.zext(condition, ir.IntType(32))]))


def _bits_of(_typing: Any, number: Any) -> Any:
    """Return an integer as it is, and a float64 as the 64 bits that it consists of."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        if number == types.float64:
            return builder.bitcast(arguments[0], ir.IntType(64))
        return context.cast(builder, arguments[0], number, types.uint64)

    return types.uint64(number), generate


def _float_of(_typing: Any, _bits: Any) -> Any:
    """Return the float64 that consists of these bits."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], ir.DoubleType())

    return types.float64(types.uint64), generate


def _load_lanes(context: Any, builder: Any, array: Any, arguments: Any) -> Any:
    data = context.make_array(array)(context, builder, arguments[0]).data
    vector = ir.VectorType(context.get_data_type(array.dtype), LANES)
    address = builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())
    return builder.load(address, align=array.dtype.bitwidth // 8)


def _compare_lanes(builder: Any, operator: str, lanes: Any, value: Any) -> Any:
    values = lanes.type(None)
    for lane in range(LANES):
        values = builder.insert_element(values, value, ir.IntType(32)(lane))
    compare = builder.icmp_unsigned if isinstance(value.type, ir.IntType) else builder.fcmp_ordered
    bits = builder.bitcast(compare(operator, lanes, values), ir.IntType(LANES))
    return builder.zext(bits, ir.IntType(64))


def _lanes_below(_typing: Any, array: Any, _start: Any, _limit: Any) -> Any:
    """Compare LANES unsigned integers or floats at once: bit i is `array[start + i] < limit`."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        lanes = _load_lanes(context, builder, array, arguments)
        return _compare_lanes(builder, "<", lanes, arguments[2])

    return types.uint64(array, types.uint64, array.dtype), generate


def _least_lane(_typing: Any, array: Any, _start: Any) -> Any:
    """Return the first i below LANES for which `array[start + i]` is least. None may be NaN."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        lanes = _load_lanes(context, builder, array, arguments)
        name = f"llvm.vector.reduce.fmin.v{LANES}f{array.dtype.bitwidth}"
        signature = ir.FunctionType(lanes.type.element, [lanes.type])
        reduce = cgutils.get_or_insert_function(builder.module, signature, name)
        least = builder.call(reduce, [lanes], fastmath=["nnan"])
        return builder.cttz(_compare_lanes(builder, "==", lanes, least), cgutils.true_bit)

    return types.int64(array, types.uint64), generate


choose = intrinsic(_choose)
bits_of = intrinsic(_bits_of)
float_of = intrinsic(_float_of)
highest_bit = intrinsic(_highest_bit)
lanes_below = intrinsic(_lanes_below)
least_lane = intrinsic(_least_lane)
prefetch = intrinsic(_prefetch)
lowest_bit = intrinsic(_lowest_bit)

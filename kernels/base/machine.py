"""Processor instructions that numba does not expose."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 16  # the 32-bit cells of a cache line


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
        chosen = builder.select(*arguments)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return result(types.boolean, result, result), generate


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


def _lanes_below(_typing: Any, array: Any, start: Any, _limit: Any) -> Any:
    """Compare LANES cells of a uint32 array at once: bit i is `array[start + i] < limit`."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        vector = ir.VectorType(ir.IntType(32), LANES)
        address = builder.bitcast(builder.gep(data, [arguments[1]]), vector.as_pointer())
        limits = vector(None)
        for lane in range(LANES):
            limits = builder.insert_element(limits, arguments[2], vector.element(lane))
        below = builder.icmp_unsigned("<", builder.load(address, align=4), limits)
        return builder.zext(builder.bitcast(below, ir.IntType(LANES)), ir.IntType(64))

    return types.uint64(array, types.uint64, types.uint32), generate


choose = intrinsic(_choose)
bits_of = intrinsic(_bits_of)
float_of = intrinsic(_float_of)
highest_bit = intrinsic(_highest_bit)
lanes_below = intrinsic(_lanes_below)
prefetch = intrinsic(_prefetch)
lowest_bit = intrinsic(_lowest_bit)

"""Min-plus arithmetic on LANES unsigned integers or floats at once.

Each operation touches LANES items, whatever a row's length, so arrays end in that many spare ones.
No item is above the infinity of its type, and the sum of two infinities does not overflow.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..base.machine import LANES


def _address(context: Any, builder: Any, kind: Any, array: Any, start: Any) -> Any:
    parts = context.make_array(kind)(context, builder, array)
    if context.enable_boundscheck:
        cgutils.do_boundscheck(
            context, builder, builder.add(start, start.type(LANES - 1)), parts.nitems
        )
    vector = ir.VectorType(context.get_data_type(kind.dtype), LANES)
    return builder.bitcast(builder.gep(parts.data, [start]), vector.as_pointer())


def _spread(builder: Any, value: Any) -> Any:
    lanes = builder.insert_element(ir.VectorType(value.type, LANES)(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(lanes, lanes, ir.VectorType(ir.IntType(32), LANES)(None))


def _is_float(lanes: Any) -> bool:
    return not isinstance(lanes.type.element, ir.IntType)


def _add(builder: Any, one: Any, other: Any) -> Any:
    return (builder.fadd if _is_float(one) else builder.add)(one, other)


def _fill(_typing: Any, array: Any, _start: Any, _value: Any) -> Any:
    """`array[start:][:LANES] = value`."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, array, *arguments[:2])
        builder.store(_spread(builder, arguments[2]), address, align=4)
        return context.get_dummy_value()

    return types.void(array, types.int64, array.dtype), generate


def _copy(_typing: Any, into: Any, _at: Any, source: Any, _start: Any, _count: Any) -> Any:
    """Copy `count` items, or LANES if that is less."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, into, *arguments[:2])
        new = builder.load(_address(context, builder, source, *arguments[2:4]), align=4)
        numbers = ir.VectorType(ir.IntType(32), LANES)(list(range(LANES)))
        is_copied = builder.icmp_signed("<", numbers, _spread(builder, arguments[4]))
        builder.store(
            builder.select(is_copied, new, builder.load(address, align=4)), address, align=4
        )
        return context.get_dummy_value()

    return types.void(into, types.int64, source, types.int64, types.int32), generate


def _relax(_typing: Any, into: Any, _at: Any, _addend: Any, source: Any, _start: Any) -> Any:
    """Lower each of `into[at:][:LANES]` to `addend` plus its match in `source[start:]`."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, into, *arguments[:2])
        terms = builder.load(_address(context, builder, source, *arguments[3:]), align=4)
        old, new = (
            builder.load(address, align=4),
            _add(builder, _spread(builder, arguments[2]), terms),
        )
        compare = builder.fcmp_ordered if _is_float(old) else builder.icmp_unsigned
        builder.store(builder.select(compare("<", new, old), new, old), address, align=4)
        return context.get_dummy_value()

    return types.void(into, types.int64, into.dtype, source, types.int64), generate


def _least_sum(_typing: Any, one: Any, _at: Any, other: Any, _start: Any) -> Any:
    """Return the least of `one[at:][:LANES] + other[start:][:LANES]`."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        first = builder.load(_address(context, builder, one, *arguments[:2]), align=4)
        second = builder.load(_address(context, builder, other, *arguments[2:]), align=4)
        sums, bits = _add(builder, first, second), one.dtype.bitwidth
        operation = f"fmin.v{LANES}f{bits}" if _is_float(sums) else f"umin.v{LANES}i{bits}"
        signature = ir.FunctionType(sums.type.element, [sums.type])
        least = cgutils.get_or_insert_function(
            builder.module, signature, f"llvm.vector.reduce.{operation}"
        )
        return builder.call(least, [sums], fastmath=["nnan"] if _is_float(sums) else [])

    return one.dtype(one, types.int64, other, types.int64), generate


fill = intrinsic(_fill)
copy = intrinsic(_copy)
relax = intrinsic(_relax)
least_sum = intrinsic(_least_sum)

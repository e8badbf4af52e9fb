"""Tables of any layout and width behind one type, so that the searches are compiled only once.

A handle is what C would call a function pointer and its context. Only `_look_up` is compiled for
each type of tables.
"""

from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from ..base.arrays import Array, Scalar
from ..base.jit import kernel
from ..queries.single import Tables, distance

_QUERY = types.uint32, types.uint32, types.int64, types.uint32, types.uint32


class Handle(NamedTuple):
    function: int  # the address of a `_look_up`, or 0 if there are no tables
    context: Array  # the bytes of the struct that numba makes of the tables


NO_TABLES = Handle(0, np.empty(0, np.uint8))


def handle_of(tables: Tables) -> Handle:
    """The handle points into the tables, so whoever keeps it must keep them too."""
    compiler: Any = _look_up
    kind, target = numba.typeof(tables), compiler.targetctx
    context = np.empty(target.get_abi_sizeof(target.get_data_type(kind)), np.uint8)
    _store(tables, context)
    signature = types.CPointer(kind), *_QUERY
    compiler.compile(signature)
    compiled = compiler.overloads[signature]
    return Handle(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name), context)


@kernel
def _store(tables: Tables, context: Array) -> None:
    _pack(tables, context)


@kernel
def _look_up(context: Any, ordinal: Scalar, t: Scalar, kind: int, u: Scalar, v: Scalar) -> Scalar:
    return distance(_unpack(context), ordinal, t, kind, u, v)


def _type_pack(_typing: Any, value: Any, memory: Any) -> Any:
    def generate(target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        data = target.make_array(memory)(target, builder, arguments[1]).data
        place = builder.bitcast(data, target.get_data_type(value).as_pointer())
        target.pack_value(builder, value, arguments[0], place)
        return target.get_dummy_value()

    return types.void(value, memory), generate


def _type_unpack(_typing: Any, pointer: Any) -> Any:
    def generate(target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return target.unpack_value(builder, pointer.dtype, arguments[0])

    return pointer.dtype(pointer), generate


def _type_ask(_typing: Any, handle: Any, _s: Any, _t: Any, _kind: Any, _u: Any, _v: Any) -> Any:
    """Return what `distance` does for the tables behind a handle."""

    def generate(target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        address, context = cgutils.unpack_tuple(builder, arguments[0])
        data = target.make_array(handle[1])(target, builder, context).data
        calls, kinds = target.call_conv, (types.voidptr, *_QUERY)
        pointer = calls.get_function_type(types.float64, kinds).as_pointer()
        status, result = calls.call_function(
            builder,
            builder.inttoptr(address, pointer),
            types.float64,
            kinds,
            [data, *arguments[1:]],
        )
        with cgutils.if_unlikely(builder, status.is_error):
            calls.return_status_propagate(builder, status)
        return result

    return types.float64(handle, *_QUERY), generate


_pack = intrinsic(_type_pack)
_unpack = intrinsic(_type_unpack)
ask = intrinsic(_type_ask)

"""Steps: functions that only kernels call, and that are inlined into them.

numba's own `register_jitable` optimises and assembles each such function by itself, and then
again in its caller. Leaving out the first round saves a sixth of the time that a first run takes.
"""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Flags, compile_extra
from numba.core.registry import cpu_target
from numba.extending import lower_builtin, type_callable

Function = TypeVar("Function", bound=Callable[..., Any])


class _Unassembled(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@cache
def _translate(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    flags, target = Flags(), cpu_target.target_context
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.forceinline, flags.nrt, flags.error_model = True, False, "numpy"
    library = _Unassembled(target.codegen(), function.__qualname__)
    return compile_extra(
        cpu_target.typing_context, target, function, arguments, None, flags, {}, library
    )


def register(name: Function, choose: Callable[[Any], Callable[..., Any]], like: Any) -> Function:
    """Let kernels call `name`, which stands for what `choose` gives for the argument types."""

    def signature_for(*arguments: Any) -> Any:
        plain = tuple(map(types.unliteral, arguments))
        return _translate(choose(plain), plain).signature

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        found = _translate(choose(signature.args), signature.args)
        context.add_linking_libs([found.library])
        return context.call_internal(builder, found.fndesc, signature, values)

    signature_for.pysig = inspect.signature(like)  # type: ignore[attr-defined]
    type_callable(name)(lambda _context: signature_for)
    lower_builtin(name, types.VarArg(types.Any))(call)
    return name

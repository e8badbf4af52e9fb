"""Faster compiling through numba's private classes. Only tested releases get here.

numba optimises each function when it is translated, again with those that it calls, and again in
each caller. Here a step is only translated, and a kernel is optimised once, with all its steps.
The passes that find nothing to do in a kernel are left out, and no call is typed twice.
"""

import copy
import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

from numba import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, DefaultPassBuilder, Flags, compile_extra
from numba.core.compiler_machinery import register_pass
from numba.core.registry import cpu_target
from numba.core.typed_passes import NativeLowering
from numba.extending import lower_builtin, type_callable

from .kernel_files import Cache, Signature
from .lowering import KernelLower, StepLower, for_steps

__all__ = ["Cache", "KernelCompiler", "register"]

_NEEDLESS_PASSES = {
    *("with_lifting", "inline_closure_likes", "make_function_op_code_to_jit_function"),
    *("inline_inlinables", "inline_overloads", "find_literally", "literal_unroll"),
    *("LiteralPropagation", "Rewrite dynamic raises"),
    "nopython_rewrites",  # of array expressions
    "ir_legalization",  # which places the reference counts that we forgo
}


@register_pass(mutates_CFG=True, analysis_only=False)
class _KernelLowering(NativeLowering):  # type: ignore[misc]
    _name, lowering_class = "fastoracle_kernel_lowering", KernelLower


@register_pass(mutates_CFG=True, analysis_only=False)
class _StepLowering(NativeLowering):  # type: ignore[misc]
    _name, lowering_class = "fastoracle_step_lowering", StepLower


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    def add_linking_library(self, library: Any) -> None:
        super().add_linking_library(library)
        self._linking_libraries += getattr(library, "callees", ())

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        if not hasattr(self._codegen, "_pass_builder"):  # an older numba, which optimises twice
            super()._optimize_final_module()
            return
        builder = self._codegen._pass_builder()
        builder.getModulePassManager().run(self._final_module, builder)


class _StepLibrary(_KernelLibrary):
    def finalize(self) -> None:
        self.callees, self._finalized = list(dict.fromkeys(self._linking_libraries)), True


class KernelCompiler(Compiler):  # type: ignore[misc]
    _library: Any = _KernelLibrary
    _lowering: Any = _KernelLowering

    def define_pipelines(self) -> list[Any]:
        state = self.state
        state.typingctx = _typing_context()
        state.library = self._library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        pipeline = DefaultPassBuilder.define_nopython_pipeline(state)
        pipeline.passes = [
            (self._lowering if stage is NativeLowering else stage, purpose)
            for stage, purpose in pipeline.passes
            if stage.name() not in _NEEDLESS_PASSES
        ]
        return [pipeline]


class _StepCompiler(KernelCompiler):
    _library, _lowering = _StepLibrary, _StepLowering


@cache
def _typing_context() -> Any:
    """Return a copy of numba's, so that other users of numba in the process notice nothing."""
    usual = cpu_target.typing_context
    remembered = cache(lambda function, *given: usual.resolve_function_type(function, given, {}))

    def resolve(function: Any, arguments: Signature, keywords: Any) -> Any:
        if keywords or isinstance(function, str):  # one that is named takes values, not types
            return usual.resolve_function_type(function, arguments, keywords)
        return remembered(function, *arguments)

    ours = copy.copy(usual)
    ours.resolve_function_type = resolve
    return ours


@cache
def _translate(function: Callable[..., Any], arguments: Signature, inline: bool) -> Any:
    """Keep only what a call needs: the rest would be most of the compiler's memory."""
    flags = Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.forceinline, flags.nrt, flags.error_model = inline, False, "numpy"
    contexts = cpu_target.typing_context, cpu_target.target_context
    found = compile_extra(*contexts, function, arguments, None, flags, {}, None, _StepCompiler)
    found.fndesc.typemap = found.fndesc.calltypes = None
    return found.signature, found.fndesc, found.library


def register(
    name: Any, choose: Callable[[Signature], Callable[..., Any]], like: Any, inline: bool
) -> None:
    """Let kernels call `name`, which stands for what `choose` gives for the argument types."""

    def signature_for(*arguments: Any) -> Any:
        plain = tuple(map(types.unliteral, arguments))
        return _translate(choose(plain), plain, inline)[0]

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        _, description, library = _translate(choose(signature.args), signature.args, inline)
        context.add_linking_libs([library])
        return for_steps(context).call_internal(builder, description, signature, values)

    signature_for.pysig = inspect.signature(like)  # type: ignore[attr-defined]
    type_callable(name)(lambda _context: signature_for)
    lower_builtin(name, types.VarArg(types.Any))(call)

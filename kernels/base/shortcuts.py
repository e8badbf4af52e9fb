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
from numba.core.compiler import Compiler, Flags, compile_extra
from numba.core.registry import cpu_target
from numba.core.targetconfig import ConfigStack
from numba.core.typed_passes import (
    AnnotateTypes,
    NativeLowering,
    NoPythonBackend,
    NopythonTypeInference,
    PreLowerStripPhis,
)
from numba.core.untyped_passes import (
    FixupArgs,
    GenericRewrites,
    IRProcessing,
    ReconstructSSA,
    TranslateByteCode,
)
from numba.extending import lower_builtin, type_callable

from .kernel_files import Cache, Signature
from .lowering import KernelLower, StepLower, for_steps, is_min_or_max

__all__ = ["Cache", "KernelCompiler", "register"]

# The passes that a kernel needs. The untyped ones run once for a function, whatever its types.
_UNTYPED_PASSES = TranslateByteCode, IRProcessing, GenericRewrites, ReconstructSSA
_TYPED_PASSES = FixupArgs, NopythonTypeInference, PreLowerStripPhis, AnnotateTypes
_untyped: dict[Callable[..., Any], Any] = {}  # numba's IR of each function after those passes
_undeclared: list[tuple[Any, ...]] = []  # steps; numba is told of them only if it must compile


class _KernelLowering(NativeLowering):  # type: ignore[misc]
    lowering_class = KernelLower


class _StepLowering(NativeLowering):  # type: ignore[misc]
    lowering_class = StepLower


class _KernelLibrary(JITCodeLibrary):  # type: ignore[misc]
    def add_linking_library(self, library: Any) -> None:
        super().add_linking_library(library)
        self._linking_libraries += getattr(library, "callees", ())

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage.name == "linkonce_odr":  # a step: keep its symbol to this kernel
                function.linkage = "internal"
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

    def __init__(self, *arguments: Any) -> None:
        while _undeclared:
            _declare(*_undeclared.pop())
        super().__init__(*arguments)

    def _compile_core(self) -> Any:
        state, function = self.state, self.state.func_id.func
        state.typingctx = _typing_context()
        state.library = self._library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.enable_object_caching()
        with ConfigStack().enter(state.flags.copy()):
            if function not in _untyped:
                self._run(*_UNTYPED_PASSES)
                _untyped[function] = state.func_ir
            state.func_ir = _untyped[function].copy()
            state.func_ir.func_id = state.func_id
            self._run(*_TYPED_PASSES, self._lowering, NoPythonBackend)
        return state.cr

    def _run(self, *passes: Any) -> None:
        """numba's pass manager would analyse the function again after each."""
        for each in passes:
            each().run_pass(self.state)


class _StepCompiler(KernelCompiler):
    _library, _lowering = _StepLibrary, _StepLowering


@cache
def _typing_context() -> Any:
    """Return a copy of numba's, so that other users of numba in the process notice nothing."""
    usual = cpu_target.typing_context
    remembered = cache(lambda function, *given: usual.resolve_function_type(function, given, {}))

    def resolve(function: Any, arguments: Signature, keywords: Any) -> Any:
        # Operations such as "static_getitem" come as text, with arguments that may not be hashable.
        if keywords or isinstance(function, str):
            return usual.resolve_function_type(function, arguments, keywords)
        if is_min_or_max(function, arguments):
            return usual.unify_types(*map(types.unliteral, arguments))(*arguments)
        return remembered(function, *arguments)

    ours = copy.copy(usual)
    ours.resolve_function_type = resolve
    return ours


@cache
def _translate(function: Callable[..., Any], arguments: Signature, inline: bool) -> Any:
    """Lower a step to LLVM IR. Only what a call needs is kept, to save memory."""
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
    _undeclared.append((name, choose, like, inline))


def _declare(name: Any, choose: Any, like: Any, inline: bool) -> None:
    def signature_for(*arguments: Any) -> Any:
        plain = tuple(map(types.unliteral, arguments))
        return _translate(choose(plain), plain, inline)[0]

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        _, description, library = _translate(choose(signature.args), signature.args, inline)
        context.add_linking_libs([library])
        called = builder, description, signature, values
        if context.enable_boundscheck:  # no step raises any other error
            return for_steps(context).call_internal(*called)
        return for_steps(context).call_internal_no_propagate(*called)[1]

    signature_for.pysig = inspect.signature(like)  # type: ignore[attr-defined]
    type_callable(name)(lambda _context: signature_for)
    lower_builtin(name, types.VarArg(types.Any))(call)

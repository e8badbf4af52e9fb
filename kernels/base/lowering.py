"""A shorter way from numba's typed code to LLVM's, through numba's private classes.

Every later stage of compiling takes time by the length of this code, and numba is generous with it:
it copies an array's seven fields to the stack to read one item, and takes a tuple of arrays apart
to pass it to a step. LLVM would remove all that, so the machine code gains nothing from it.
"""

from collections import Counter
from collections.abc import Sequence
from functools import cache, partial
from operator import gt, lt
from typing import Any

from numba import types
from numba.core import cgutils, ir
from numba.core.analysis import compute_cfg_from_blocks, compute_use_defs, must_use_alloca
from numba.core.lowering import Lower
from numba.core.registry import cpu_target

_BEATS: dict[Any, Any] = {min: lt, max: gt}


class KernelLower(Lower):  # type: ignore[misc]
    def _find_singly_assigned_variable(self) -> None:
        """A variable needs no place on the stack if its one assignment precedes all its uses."""
        assignments = [
            (assignment.target.name, label)
            for label, block in self.blocks.items()
            for assignment in block.find_insts(ir.Assign)
        ]
        counts = Counter(name for name, _ in assignments)
        home = {name: label for name, label in assignments if counts[name] == 1}
        dominators = compute_cfg_from_blocks(self.func_ir.blocks).dominators()
        on_stack = must_use_alloca(self.func_ir.blocks)
        for label, names in compute_use_defs(self.func_ir.blocks).usemap.items():
            # numba lowers the blocks in the order of their labels.
            earlier = {other for other in dominators.get(label, ()) if other < label}
            on_stack |= {name for name in names if home.get(name) not in earlier}
        self._singly_assigned_vars = home.keys() - on_stack
        self._blk_local_varmap: dict[str, Any] = {}

    def lower_getitem(self, result: Any, expr: Any, array: Any, index: Any, signature: Any) -> Any:
        if not self._is_item(array, index):
            return super().lower_getitem(result, expr, array, index, signature)
        dtype = self.typeof(array.name).dtype
        item = self.context.unpack_value(self.builder, dtype, self._address(array, index))
        return self.context.cast(self.builder, item, dtype, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, signature: Any) -> Any:
        if not self._is_item(array, index) or self.typeof(array.name).dtype != signature.args[2]:
            return super().lower_setitem(array, index, value, signature)
        dtype = signature.args[2]
        item = self._cast_var(value, dtype)
        return self.context.pack_value(self.builder, dtype, item, self._address(array, index))

    def lower_binop(self, result: Any, expr: Any, operator: Any) -> Any:
        """numba would first look for a version for constant operands, three times over."""
        signature = self.fndesc.calltypes[expr]
        if not all(isinstance(operand, types.Number) for operand in signature.args):
            return super().lower_binop(result, expr, operator)
        operands = list(map(self._cast_var, (expr.lhs, expr.rhs), signature.args))
        generate = self.context.get_function(*_resolve(operator, signature.args))
        value = generate(self.builder, operands)
        return self.context.cast(self.builder, value, signature.return_type, result)

    def _lower_call_normal(self, function: Any, expr: Any, signature: Any) -> Any:
        builtin = getattr(function, "typing_key", None)
        if builtin is len and _is_vector(signature.args[0]):
            return self._field(expr.args[0], "nitems")
        if is_min_or_max(function, signature.args):
            common = signature.return_type
            one, other = (self._cast_var(argument, common) for argument in expr.args)
            beats = self.context.get_function(*_resolve(_BEATS[builtin], (common, common)))
            return self.builder.select(beats(self.builder, (other, one)), other, one)
        return super()._lower_call_normal(function, expr, signature)

    def _is_item(self, array: Any, index: Any) -> bool:
        is_integer = isinstance(self.typeof(index.name), types.Integer)
        return is_integer and _is_vector(self.typeof(array.name))

    def _field(self, array: Any, name: str) -> Any:
        model = self.context.data_model_manager[self.typeof(array.name)]
        return model.get(self.builder, self.loadvar(array.name), name)

    def _address(self, array: Any, index: Any) -> Any:
        builder, place = self.builder, self._cast_var(index, types.intp)
        if self.typeof(index.name).signed:
            from_end = builder.add(place, self._field(array, "nitems"))
            place = builder.select(cgutils.is_neg_int(builder, place), from_end, place)
        if self.context.enable_boundscheck:
            cgutils.do_boundscheck(self.context, builder, place, self._field(array, "nitems"))
        return builder.gep(self._field(array, "data"), [place])


class StepLower(KernelLower):
    def setup_function(self, description: Any) -> None:
        usual, self.context = self.context, for_steps(self.context)  # type: ignore[has-type]
        super().setup_function(description)
        self.context = usual

    def extract_function_arguments(self) -> Any:
        self.fnargs = self.call_conv.get_arguments(self.function)
        return self.fnargs


def is_min_or_max(function: Any, arguments: Sequence[Any]) -> bool:
    """Tell a call on two numbers, for which numba would compile a function of its own."""
    are_numbers = [isinstance(argument, types.Integer | types.Float) for argument in arguments]
    return are_numbers == [True, True] and getattr(function, "typing_key", None) in _BEATS


def for_steps(context: Any) -> Any:
    """Return a context that declares and calls functions without taking their arguments apart."""
    return context.subtarget(get_arg_packer=partial(_WholeArguments, context))


class _WholeArguments:
    def __init__(self, context: Any, arguments: Sequence[Any]) -> None:
        self.argument_types = tuple(map(context.get_value_type, arguments))

    def as_arguments(self, _builder: Any, values: Sequence[Any]) -> Sequence[Any]:
        return values

    def assign_names(self, *_: Any) -> None:
        pass


@cache
def _resolve(operator: Any, operands: tuple[Any, ...]) -> tuple[Any, Any]:
    typing = cpu_target.typing_context
    function = typing.resolve_value_type(operator)
    return function, function.get_call_type(typing, operands, {})


def _is_vector(array: Any) -> bool:
    return type(array) is types.Array and array.ndim == 1 and array.layout == "C" and array.aligned

"""How the search's functions are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import types
from numba.core import cgutils
from numba.core.registry import CPUDispatcher
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model

Function = TypeVar("Function", bound=Callable[..., object])


class _Kernel(CPUDispatcher):
    """numba would compile a function again for each width of integer, and each constant, that it is called with."""

    def get_call_template(self, args: Any, kws: Any) -> Any:
        widened = tuple(types.int64 if isinstance(arg, types.Integer) else arg for arg in args)
        return super().get_call_template(widened, kws)


def kernel(function: Function) -> Function:
    """Compile a function that only compiled code calls.

    Kernels never allocate, so they do without reference counting, which would cost more than their own work.
    """
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(Function, _Kernel(function, targetoptions={"nopython": True, **options}))


class _Reference(types.Type):
    """A pointer to a named tuple, with the same fields to read."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(name=f"Reference({target.instance_class.__name__})")

    @property
    def key(self) -> Any:
        return self.target


@register_model(_Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _ReferenceFields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, field: str) -> Any:
        return dict(zip(reference.target.fields, reference.target.types, strict=True)).get(field)


@lower_getattr_generic(_Reference)
def _load_field(context: Any, builder: Any, reference: _Reference, pointer: Any, field: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, reference.target.fields.index(field)))


@intrinsic
def by_reference(typing_context: Any, target: Any) -> Any:
    """Stands in for a named tuple until the calling function returns.

    numba passes a tuple of arrays as a few hundred separate arguments, which makes kernels slow to compile and to call.
    """
    return _Reference(target)(target), lambda _c, builder, _s, values: cgutils.alloca_once_value(builder, values[0])

"""The decorators that compile the engine's inner loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from engine.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


# Multiplying by a reciprocal and fusing with an addition are allowed; assumptions about NaN are not.
_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"arcp", "contract", "nsz"},
    "no_cfunc_wrapper": True,
}
# Without the runtime there is no reference counting, which would dominate an inner loop. Python
# cannot call a helper: the code for that would double the time that compiling takes.
_HELPER = _OPTIONS | {"_nrt": False, "no_cpython_wrapper": True}

_compiling = numba.core.event.TimingListener()
numba.core.event.register("numba:compiler_lock", _compiling)


def seconds_compiling() -> float:
    """That this process has spent on compiling kernels, or on loading them."""
    return float(_compiling.duration) if _compiling.done else 0.0


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: it releases the GIL and is cached on disk."""
    return _cached(function, _OPTIONS)


def bare_kernel(function: Function) -> Function:
    """A `kernel` that allocates no array, and so need not count references to those it is given."""
    return _cached(function, _OPTIONS | {"_nrt": False})


def _cached(function: Function, options: dict[str, Any]) -> Function:
    compiled = numba.njit(nogil=True, **options)(function)
    compiled._cache = KernelCache(function)  # where cache=True would put numba's own
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """Compile a helper into the kernels that call it. It may not allocate arrays."""
    return cast(Function, numba.njit(forceinline=True, **_HELPER)(function))


def called(function: Function) -> Function:
    """Like `inlined`, for a helper that is too long to be copied into each place that calls it."""
    return cast(Function, numba.njit(**_HELPER)(function))

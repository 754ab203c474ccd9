"""The two decorators that compile the engine's inner loops."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_folder() -> str:
    # Numba only notices a change in a kernel's own file, not in the helpers compiled into it,
    # so each version of the engine's source gets a folder of its own.
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        code = source.read_bytes()
        if b"engine.jit" in code:
            digest.update(code)
    root = numba.config.CACHE_DIR or platformdirs.user_cache_dir("ridgewind")
    return str(Path(root) / "kernels" / digest.hexdigest()[:16])


CACHE_FOLDER = _cache_folder()
# Multiplying by a reciprocal and fusing with an addition are allowed; assumptions about NaN are not.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"arcp", "contract", "nsz"}}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls: it releases the GIL and is cached on disk."""
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, CACHE_FOLDER
    try:
        compiled = numba.njit(nogil=True, cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder can be written to
        compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = previous
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """Compile a helper into the kernels that call it. It may not allocate arrays."""
    # Without the runtime there is no reference counting, which would dominate an inner loop.
    return cast(Function, numba.njit(forceinline=True, _nrt=False, **_OPTIONS)(function))

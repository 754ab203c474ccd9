"""Numba's cache on disk, made so that a fault in it costs only the time to compile again.

Numba unpickles and runs whatever it finds. Here each file ends in a checksum, which pickle ignores.
"""

import hashlib
import io
import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching

_CHECKSUM_BYTES = hashlib.sha256().digest_size
_ENGINE = Path(__file__).absolute().parent
# Nothing else in the engine imports these, so a change in one compiles only that one again.
_TOP_PACKAGES = _ENGINE / "optimize", _ENGINE / "permits"


def can_write_to(folder: Path) -> bool:
    """Found by trying. On Windows, os.access says yes to any folder, and tempfile then retries for hours."""
    probe = folder / uuid.uuid4().hex[:8]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe.touch()
    except OSError:
        return False
    with suppress(OSError):
        probe.unlink()
    return True


def _digest(sources: Iterable[Path]) -> str:
    """Numba only notices a change in a kernel's own file, not in the helpers compiled into it."""
    digest = hashlib.sha256()
    for source in sorted(sources):
        code = source.read_bytes()
        if b"engine.jit" in code or source.parent.name == "wakes":  # whose registry shapes the kernels
            digest.update(code)
    return digest.hexdigest()[:16]


def _top_package(source: Path) -> Path | None:
    return next((top for top in _TOP_PACKAGES if source.is_relative_to(top)), None)


@cache
def _digest_of(top: Path | None) -> str:
    return _digest(top.rglob("*.py")) if top else ""


def _cache_folder() -> Path:
    """Each version of the engine's source gets one of its own."""
    version = _digest(source for source in _ENGINE.rglob("*.py") if not _top_package(source))
    roots = numba.config.CACHE_DIR or platformdirs.user_cache_dir("ridgewind"), _ENGINE / "__pycache__"
    folders = [Path(root, "kernels", version) for root in roots]
    return next(filter(can_write_to, folders), folders[0])


CACHE_FOLDER = _cache_folder()


def discard_damaged() -> bool:
    """Whether any file was damaged, and has been removed."""
    found = False
    with suppress(OSError):
        for path in CACHE_FOLDER.glob("*/*.nb[ic]"):
            if not _is_whole(path):
                path.unlink()
                found = True
    return found


def _is_whole(path: Path) -> bool:
    try:
        content = path.read_bytes()
    except OSError:
        return False
    return hashlib.sha256(content[:-_CHECKSUM_BYTES]).digest() == content[-_CHECKSUM_BYTES:]


class _CheckedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    def save(self, key: object, data: object) -> None:
        # An index that is begun anew uses the files' numbers again, so each file says whose code it holds.
        super().save(key, (key, data))

    def load(self, key: object) -> object:
        entry = super().load(key)
        return entry[1] if entry and entry[0] == key else None

    def _load_index(self) -> dict[object, str]:
        return super()._load_index() if _is_whole(Path(self._index_path)) else {}

    def _load_data(self, name: str) -> object:
        return super()._load_data(name) if _is_whole(Path(self._data_path(name))) else None

    @contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        yield (content := io.BytesIO())
        with super()._open_for_write(path) as file:
            file.write(content.getvalue() + hashlib.sha256(content.getvalue()).digest())


class _Locator:
    """Where a kernel's files go. Numba's own locators probe a folder through tempfile."""

    def __init__(self, function: Any, source: str) -> None:
        self._py_file, self._line = source, function.__code__.co_firstlineno

    @classmethod
    def from_function(cls, function: Any, source: str) -> "_Locator":
        return cls(function, source)

    def get_source_stamp(self) -> bytes:
        return hashlib.sha256(Path(self._py_file).read_bytes()).digest()

    def get_disambiguator(self) -> str:
        return str(self._line)

    def get_cache_path(self) -> str:
        # A short name, since Windows allows a path 260 characters.
        package = Path(self._py_file).absolute().parent
        name = os.fsencode(package) + _digest_of(_top_package(package)).encode()
        return str(CACHE_FOLDER / hashlib.sha1(name).hexdigest()[-12:])

    def ensure_cache_path(self) -> None:
        os.makedirs(self.get_cache_path(), exist_ok=True)


class _Serialiser(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    _impl_class = _Serialiser

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: object, context: object) -> object:
        with suppress(Exception):  # unpickling raises many kinds
            return super().load_overload(signature, context)
        return None

    def save_overload(self, signature: object, compiled: object) -> None:
        with suppress(OSError):
            super().save_overload(signature, compiled)

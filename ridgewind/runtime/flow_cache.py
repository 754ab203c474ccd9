"""Solved flow fields, kept on disk under a hash of their inputs."""

import io
import os
import uuid
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import platformdirs

from engine.flow.grid import Arrays

_MAX_BYTES = 2 << 30
_COUNT = "array_count"  # no checksum covers an archive's list of members


class FieldCache:
    """A cache that cannot be read or written only costs time, so its faults are not errors."""

    def __init__(self) -> None:
        self.folder = (
            Path(os.environ.get("RIDGEWIND_CACHE") or platformdirs.user_cache_dir("ridgewind")) / "flow"
        )

    def load(self, key: str) -> Arrays | None:
        path = self.folder / f"{key}.npz"
        try:
            # Each member is read to its end, where its checksum shows any damage.
            with zipfile.ZipFile(path) as archive:
                arrays = {
                    name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)))
                    for name in archive.namelist()
                }
        except Exception:  # zipfile and numpy raise many kinds
            return None
        with suppress(OSError):
            os.utime(path)
        return arrays if arrays.pop(_COUNT, None) == len(arrays) else None

    def save(self, key: str, arrays: Arrays) -> None:
        # Not through tempfile, which on Windows retries for hours in a folder that it may not write to.
        partial = self.folder / f"{uuid.uuid4().hex}.part"
        with suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            self._evict_least_recently_used()
            try:
                with zipfile.ZipFile(partial, "w") as archive:
                    for name, array in (arrays | {_COUNT: np.array(len(arrays))}).items():
                        with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                            np.save(member, array, allow_pickle=False)
                partial.replace(self.folder / f"{key}.npz")
            finally:
                partial.unlink(missing_ok=True)

    def _evict_least_recently_used(self) -> None:
        files = []
        for entry in list(os.scandir(self.folder)):
            with suppress(FileNotFoundError):  # renamed by another thread
                status = entry.stat()
                files.append((status.st_mtime, status.st_size, entry.path))
        total_bytes = 0
        for _, size, path in sorted(files, reverse=True):
            total_bytes += size
            if total_bytes > _MAX_BYTES:
                with suppress(OSError):  # on Windows, another process may be reading it
                    os.unlink(path)

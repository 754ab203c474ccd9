"""Reading with clear errors, and writing that is whole or not at all."""

import errno
import os
import shutil
import sys
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

from ridgewind.base.errors import InputError

LARGEST_FILE_BYTES = 1 << 30
# A virus scanner or an indexer holds a new file for a moment.
_RETRY_SECONDS = (0.02, 0.05, 0.1, 0.3, 0.5)
_WINDOWS_HELD, _WINDOWS_LONGEST_PATH = (32, 33), 247  # sharing and lock violations; a folder's path
_HOLDERS = {
    "Excel": (".csv", ".txt", ".xls", ".xlsx", ".xlsm"),
    "a PDF viewer": (".pdf",),
    "an editor or a viewer": (".toml", ".json", ".html", ".htm", ".png"),
}
_SQLITE_LOCK_BYTES = 512, 0x4000_0000  # how many, and where

Value = TypeVar("Value")


class WriteError(InputError):
    """A place cannot be written to, though another might be."""


def require_file(path: Path) -> None:
    with _reading(path):
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name a file in it.")
        if not path.is_file():
            raise InputError(
                f"{path} does not exist. Check the name; paths in a project are relative to its file."
            )
        if not _read(path, 1):
            raise InputError(f"{path} is empty. Save or download it again.")


def read_bytes(path: Path, most: int | None = None) -> bytes:
    require_file(path)
    with _reading(path):
        if most is None and path.stat().st_size > LARGEST_FILE_BYTES:
            raise InputError(
                f"{path} is larger than 1 GB. Cut it down to the site or the period that you need."
            )
        return _read(path, most)


@contextmanager
def staged(folder: Path, outdated: Callable[[], Iterable[Path]] = tuple) -> Iterator[Path]:
    """A scratch folder whose files move into ``folder`` together, once all have been written.

    ``outdated`` is then asked for the files in ``folder`` that go in the same step.
    """
    # Not from mkdtemp. On Windows its files keep their owner-only access when they are moved,
    # and it retries for hours in a folder that it may not write to.
    scratch = folder / _scratch_name()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch.mkdir()
        try:
            yield scratch
            _move_in(sorted(scratch.iterdir()), list(outdated()), folder)
        finally:
            _remove_folder(scratch)
    except OSError as error:
        raise WriteError(f"Cannot write to {folder}: {_folder_fault(folder, error)}") from error


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode())


def write_bytes(path: Path, content: bytes) -> None:
    path = path.resolve()  # a link stays a link
    with staged(path.parent) as scratch:
        (scratch / path.name).write_bytes(content)


def require_writable(folder: Path) -> None:
    """Found by trying, since on Windows os.access says yes to any folder. Nothing is left behind."""
    folder = Path(os.path.abspath(folder))
    existing = next(filter(os.path.lexists, (folder, *folder.parents)), folder)
    probe = existing / _scratch_name()
    try:
        probe.mkdir()
        try:  # the system may also refuse a name, or its length
            (probe / folder.relative_to(existing)).mkdir(parents=True, exist_ok=True)
        finally:
            _remove_folder(probe)
    except OSError as error:
        raise WriteError(f"Cannot write to {folder}: {_folder_fault(folder, error)}") from error


def require_replaceable(path: Path) -> None:
    with _replacing(path):
        if path.is_dir():
            raise IsADirectoryError
        if path.exists():
            with suppress(FileExistsError):  # which a network drive may answer
                _patiently(partial(path.rename, path))  # Windows refuses even this for an open file
            if path.suffix == ".gpkg" and _is_database_in_use(path):
                raise OSError(errno.EBUSY, "in use")


def explain(path: Path, error: OSError) -> str:
    """Why a file cannot be read or replaced, and the cure."""
    if os.path.isdir(path):
        return "a folder has that name. Rename or remove that folder."
    holder = next((name for name, kinds in _HOLDERS.items() if path.suffix.lower() in kinds), "a GIS")
    if getattr(error, "winerror", None) in _WINDOWS_HELD or error.errno == errno.EBUSY:
        return f"it is open in another program, such as {holder}. Close it there."
    if isinstance(error, PermissionError):  # all that Windows says of an open file, to most calls
        return (
            f"permission denied. If it is open in another program, such as {holder}, close it there. "
            "Otherwise check its permissions, and that it is not read-only."
        )
    return f"{_reason(error)}. Check its name and its disk."


def _scratch_name() -> str:
    return f".ridgewind-{uuid.uuid4().hex[:8]}"


def _read(path: Path, most: int | None) -> bytes:
    with _patiently(lambda: path.open("rb")) as file:
        return file.read(most)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path} cannot be read: {explain(path, error)}") from error
    except ValueError as error:
        raise InputError(f"{path} cannot be read: {error}. Check its name.") from error


@contextmanager
def _replacing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise WriteError(f"Cannot write to {path}: {explain(path, error)}") from error


def _patiently(act: Callable[[], Value]) -> Value:
    for seconds in _RETRY_SECONDS:
        with suppress(PermissionError):
            return act()
        time.sleep(seconds)
    return act()


def _is_database_in_use(path: Path) -> bool:
    """Whether another process holds one of SQLite's locks. Its edits would go to a file that is gone."""
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError), path.open("rb+") as file:
            try:
                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB, *_SQLITE_LOCK_BYTES)
            except (BlockingIOError, PermissionError):
                return True
    return False


def _move_in(files: list[Path], outdated: list[Path], folder: Path) -> None:
    moves = [(file, folder / file.name) for file in files]
    for file, target in moves:
        with _replacing(target), _patiently(partial(file.open, "rb+")) as opened:
            os.fsync(opened.fileno())
        with suppress(OSError):  # the file is new, or the disk knows no modes
            shutil.copymode(target, file)
    if len(moves) == 1 and not outdated:
        file, target = moves[0]
        with _replacing(target):
            _patiently(partial(file.replace, target))
    elif moves or outdated:
        _move_together(moves, outdated, folder / _scratch_name())


def _move_together(moves: list[tuple[Path, Path]], outdated: list[Path], backups: Path) -> None:
    for _, target in moves:
        require_replaceable(target)
    backups.mkdir()
    changed: list[Path] = []
    try:
        for _, target in moves:
            if target.exists():  # copied, so that it is there even if this process is killed
                with _replacing(target):
                    _patiently(partial(shutil.copy2, target, backups / target.name))
        for target in outdated:
            with _replacing(target):
                _patiently(partial(target.replace, backups / target.name))
            changed.append(target)
        for file, target in moves:
            with _replacing(target):
                _patiently(partial(file.replace, target))
            changed.append(target)
    except BaseException as error:
        if stuck := [target.name for target in reversed(changed) if not _restored(target, backups)]:
            raise WriteError(
                f"{error} The folder now mixes two versions, since {', '.join(stuck)} could not be put back. "
                f"The earlier files are in {backups}."
            ) from error
        _remove_folder(backups)
        raise
    _remove_folder(backups)


def _restored(target: Path, backups: Path) -> bool:
    backup = backups / target.name
    try:
        _patiently(partial(backup.replace, target) if os.path.lexists(backup) else target.unlink)
    except OSError:
        return False
    return True


def _remove_folder(folder: Path) -> None:
    """Failing to tidy up is no reason to fail."""
    with suppress(OSError):
        for file in folder.iterdir():
            if not file.is_symlink() and not os.access(file, os.W_OK):
                file.chmod(0o600)  # Windows deletes no read-only file
    with suppress(OSError):
        _patiently(partial(shutil.rmtree, folder))


def _folder_fault(folder: Path, error: OSError) -> str:
    places = (folder.absolute(), *folder.absolute().parents)
    if file := next(filter(os.path.isfile, places), None):
        return f"{file} is a file, not a folder. Choose another place."
    is_too_long = sys.platform == "win32" and len(str(error.filename or "")) > _WINDOWS_LONGEST_PATH
    if error.errno == errno.ENAMETOOLONG or (is_too_long and isinstance(error, FileNotFoundError)):
        return "the path is too long for this system. Choose a shorter one."
    return f"{_reason(error)}. Choose another place."


def _reason(error: OSError) -> str:
    text = (error.strerror or str(error)).rstrip(".")
    return text[:1].lower() + text[1:]

"""Writing and reading under the errors that Windows gives."""

import os
import stat
from pathlib import Path

import pytest

from ridgewind import InputError
from ridgewind.base.files import read_bytes, require_writable, staged, write_text

OLD = {"a.shp": "old", "a.qix": "old", "c.csv": "old"}


@pytest.fixture
def folder(tmp_path):
    for name, text in OLD.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def write(folder):
    with staged(folder, lambda: [folder / "a.qix"]) as scratch:
        for name in ("a.shp", "b.prj", "c.csv"):
            (scratch / name).write_text("new")


@pytest.mark.parametrize(
    ("name", "call", "holder"),
    [
        ("c.csv", "rename", "Excel"),
        ("c.csv", "copy2", "Excel"),
        ("c.csv", "replace", "Excel"),
        ("a.qix", "replace", "a GIS"),
    ],
)
def test_a_held_file_is_named_with_its_likely_holder_and_nothing_changes(folder, hold, name, call, holder):
    hold(folder / name, call)
    with pytest.raises(InputError, match=f"{name}: it is open in another program, such as {holder}"):
        write(folder)
    assert contents(folder) == OLD


@pytest.mark.parametrize("call", ["rename", "copy2", "replace"])
def test_a_virus_scanner_is_waited_for(folder, hold, call):
    hold(folder / "c.csv", call, times=3)
    write(folder)
    assert contents(folder) == {"a.shp": "new", "b.prj": "new", "c.csv": "new"}


def test_an_earlier_file_that_cannot_be_put_back_is_kept_and_named(folder, hold):
    hold(folder / "c.csv", "replace")
    hold(folder / "a.shp", "replace", after=1)
    with pytest.raises(InputError, match=r"a\.shp could not be put back") as caught:
        write(folder)
    (backup,) = folder.glob("*/a.shp")
    assert (backup.read_text(), str(backup.parent) in str(caught.value)) == ("old", True)


def test_a_held_file_is_not_saved_over(folder, hold):
    hold(folder / "c.csv")
    with pytest.raises(InputError, match=r"c\.csv: it is open"):
        write_text(folder / "c.csv", "new")
    assert contents(folder) == OLD


def test_reading_waits_a_moment_and_then_names_the_likely_holder(folder, hold):
    hold(folder / "a.shp", "open", times=2)
    assert read_bytes(folder / "a.shp") == b"old"
    hold(folder / "c.csv", "open", after=1)
    with pytest.raises(InputError, match=r"c\.csv cannot be read: .*Excel"):
        read_bytes(folder / "c.csv")


def test_files_are_staged_with_the_folders_ordinary_permissions(tmp_path):
    (tmp_path / "plain").mkdir()
    with staged(tmp_path) as scratch:  # on Windows, its files inherit from it
        assert (scratch.parent, scratch.stat().st_mode) == (tmp_path, (tmp_path / "plain").stat().st_mode)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no modes")
def test_a_replaced_file_keeps_its_mode(folder):
    (folder / "c.csv").chmod(0o640)
    write(folder)
    assert stat.S_IMODE((folder / "c.csv").stat().st_mode) == 0o640


@pytest.mark.parametrize("act", [require_writable, write])
def test_a_folder_that_only_seems_writable_is_tried_once(folder, monkeypatch, act):
    tried, mkdir = [], os.mkdir

    def refuse(path, *arguments):
        if Path(path).parent == folder:
            tried.append(path)
            raise PermissionError(13, "Access is denied")
        mkdir(path, *arguments)

    monkeypatch.setattr(os, "mkdir", refuse)
    with pytest.raises(InputError, match="access is denied"):
        act(folder)
    assert len(tried) == 1


@pytest.mark.parametrize(
    ("name", "words"), [("c.csv/out", r"c\.csv is a file"), ("new/" + "x" * 300, "Cannot write")]
)
def test_a_folder_that_cannot_be_made_is_found_and_leaves_nothing(folder, name, words):
    with pytest.raises(InputError, match=words):
        require_writable(folder / name)
    require_writable(folder / "new" / "out")
    assert contents(folder) == OLD

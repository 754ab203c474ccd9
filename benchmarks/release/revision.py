"""An earlier revision of the code, and a project that it can run."""

import shutil
import subprocess
import sys
from pathlib import Path

import tomlkit

from benchmarks import sagehen
from benchmarks.common import ROOT


def check_out(revision, folder):
    archive = folder.with_suffix(".tar")
    if subprocess.run(["git", "archive", "--output", archive, revision], cwd=ROOT, check=False).returncode:
        sys.exit(f"git cannot give the revision {revision}.")
    shutil.unpack_archive(archive, folder)
    return folder


def write_sagehen(path, method):
    """Not by `new_project`, which may write keys that the revision does not know."""
    sections = {"format": 1}
    for key, value in (sagehen.VALUES | {"optimize.method": method}).items():
        section, name = key.split(".")
        if section == "turbines":
            sections[section] = [value]
        else:
            sections.setdefault(section, {})[name] = str(value) if isinstance(value, Path) else value
    path.write_text(tomlkit.dumps(sections))
    return path

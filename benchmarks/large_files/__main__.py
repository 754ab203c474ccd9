"""Time and memory for large inputs, each beside one a tenth of its size. Needs Linux, and 2 GB of disk.

Each is read in a process of its own. With --limits, the stated limits are tried too.
"""

import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks.large_files import terrain, turbines, wind

_READ = """
import re, sys, time, scipy.interpolate, scipy.spatial, ridgewind
from ridgewind.interactive.preview import preview_wind
from ridgewind.inputs.site import load_site
path, start = sys.argv[1], time.perf_counter()
if path.endswith(".toml"):
    project = ridgewind.load_project(path)
    (preview_wind if project.settings.wind.file else load_site)(project)
else:
    ridgewind.inspect(path)
kilobytes = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
print(time.perf_counter() - start, kilobytes / 1000)
"""


class Usage(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self):
        return f"{self.seconds:.1f} s, {self.megabytes:.0f} MB"


def measure(write, size):
    """``write`` gives a project's keys, or a file to inspect."""
    with tempfile.TemporaryDirectory() as name:
        written = write(Path(name), size)
        path = written if isinstance(written, Path) else Path(name, "project.toml")
        if path is not written:
            path.write_text(f"format = 1\n{written}\n")
        answer = subprocess.check_output([sys.executable, "-c", _READ, path])
    return Usage(*map(float, answer.split()))


def main():
    for name, write, size in (*terrain.CASES, *wind.CASES, *turbines.CASES):
        small, large = measure(write, size // 10), measure(write, size)
        ratio = large.seconds / small.seconds
        print(f"{size:,} {name}: {large}; a tenth: {small}; ratio {ratio:.1f}", flush=True)
    if "--limits" in sys.argv:
        print(f"5,000,000 points: {measure(terrain.points, 5 * 10**6)}")


if __name__ == "__main__":
    main()

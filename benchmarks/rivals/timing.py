"""The rules of every race: one core, a warm-up for each side, runs in turn, and the median."""

import json
import os
import statistics
import subprocess
import sys
import time
import venv
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PACKAGES = "py_wake==2.6.20", "topfarm==2.7.1", "floris==4.7", "h5py"  # PyWake reads a table with h5py
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "NUMEXPR", "NUMBA")}


@dataclass(frozen=True)
class Timed:
    seconds: float
    value: Any  # what the call gave


def restart_on_one_core():
    """Needs Linux. Libraries size their thread pools as they load, so the command starts again, pinned.

    The processes that it starts inherit the core.
    """
    cores = os.sched_getaffinity(0)
    if len(cores) > 1 or not ONE_THREAD.items() <= os.environ.items():
        os.sched_setaffinity(0, {max(cores)})
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], os.environ | ONE_THREAD)


def timed(function, *arguments):
    start = time.perf_counter()
    value = function(*arguments)
    return Timed(time.perf_counter() - start, value)


def in_turn(runs, **sides):
    """By side: the median time, and the last value. A side is a function that gives a `Timed`."""
    rounds = [{name: side() for name, side in sides.items()} for _ in range(runs)]
    return {
        name: Timed(statistics.median(one[name].seconds for one in rounds), rounds[-1][name].value)
        for name in sides
    }


def race(runs, **sides):
    """`in_turn` after a warm-up. With no runs, the warm-up stands for them, to show that the race works."""
    warm_up = in_turn(1, **sides)
    return in_turn(runs, **sides) if runs else warm_up


def duration(seconds):
    return f"{1000 * seconds:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"


def verdict(ours, theirs):
    ratio = theirs.seconds / ours.seconds
    return f"{ratio:.1f} times as fast" if ratio >= 1 else f"{1 / ratio:.1f} times as slow"


def rivals_python(environment):
    """That of their environment, which is made if it is missing."""
    python = environment / "bin" / "python"
    if not python.exists():
        venv.create(environment, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "-q", *PACKAGES], check=True)
    return python


@contextmanager
def rivals_in(environment, folder):
    """Gives a function that has a task of `their_side` run and timed, in one lasting process."""
    command = [rivals_python(environment), "-P", Path(__file__).with_name("their_side.py")]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, cwd=folder, stdin=pipe, stdout=pipe, text=True) as process:

        def theirs(task, **arguments):
            request = json.dumps({"task": task, "arguments": arguments}, default=str)
            print(request, file=process.stdin, flush=True)
            answer = process.stdout.readline()
            if not answer:
                sys.exit(f"The other tools' process ended during {task}.")
            return Timed(**json.loads(answer))

        yield theirs

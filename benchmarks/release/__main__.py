"""Runs an earlier revision and today's code in turn, through the command line. Needs git.

layout.csv must be the same byte for byte, and so must every figure of the revision's JSON, which holds no
run times. Exits with 1 if anything differs. The main job, sagehen-auto, is also timed.
"""

import argparse
import shutil
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from benchmarks.common import CommandRun, Source, chosen, require_data, run_command
from benchmarks.release.differences import differences
from benchmarks.release.revision import check_out, write_sagehen

_MAIN_JOB = "sagehen-auto"
_MOST_SHOWN = 10  # of a job's differences


@dataclass(frozen=True)
class Outcome:
    run: CommandRun
    layout_csv: bytes | None


def jobs_in(folder, out):
    """The arguments of each job's command."""
    return {
        "demo": ["demo", "--no-window", "--out", out],
        "sagehen-greedy": ["optimize", write_sagehen(folder / "greedy.toml", "greedy"), "--out", out],
        _MAIN_JOB: ["optimize", write_sagehen(folder / "auto.toml", "auto"), "--out", out],
        "chen-table-3": ["reproduce", "chen-table-3"],
    }


def outcome_of(arguments, source, out):
    """Both sides write to the same `out`, since messages may name it."""
    run = run_command(*arguments, source=source)
    if out not in arguments:
        return Outcome(run, layout_csv=None)
    layout_csv = (out / "layout.csv").read_bytes()
    shutil.rmtree(out)
    return Outcome(run, layout_csv)


def agree(name, old, new):
    found = ["layout.csv differs"] * (old.layout_csv != new.layout_csv)
    found += differences(old.run.result, new.run.result)
    same = "the same figures" if old.layout_csv is None else "the same layout.csv and figures"
    print(f"{name}:", f"{len(found)} differences" if found else same, flush=True)
    for line in found[:_MOST_SHOWN]:
        print(f"  {line}")
    return not found


def time_in_turn(arguments, sources, out, runs):
    """The runs that were compared have compiled the kernels."""
    timings = {label: [] for label in sources}
    for _ in range(runs):
        for label, source in sources.items():
            timings[label].append(outcome_of(arguments, source, out).run)
    for label, its_runs in timings.items():
        seconds = [run.seconds for run in its_runs]
        print(
            f"  {label}: {statistics.median(seconds):.1f} s",
            f"(median of {runs}, from {min(seconds):.1f} to {max(seconds):.1f}),",
            f"{statistics.median(run.megabytes for run in its_runs):.0f} MB",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.release", description=__doc__)
    parser.add_argument("revision", nargs="?", default="22695da", help="by default %(default)s")
    parser.add_argument(
        "--jobs", nargs="+", default=[], help="of demo, sagehen-greedy, sagehen-auto, chen-table-3"
    )
    parser.add_argument("--runs", type=int, default=3, help="timed runs of each side (%(default)s)")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, out = Path(name), Path(name, "out")
        jobs = chosen(jobs_in(folder, out), options.jobs)
        if any(job.startswith("sagehen") for job in jobs):
            require_data()
        # Kernels that are compiled for a temporary folder are of no later use.
        old = Source(check_out(options.revision, folder / "revision"), kernel_cache=folder / "kernels")
        sources = {f"at {options.revision}": old, "today": Source()}
        verdicts = []
        for job, arguments in jobs.items():
            verdicts.append(agree(job, *(outcome_of(arguments, one, out) for one in sources.values())))
            if job == _MAIN_JOB and options.runs > 0:
                time_in_turn(arguments, sources, out, options.runs)
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())

"""The search among dwellings: Sagehen's main job with 30 of them, against what could be done without it.

    python -m benchmarks.permits.search [yields] [time] [costs]

The dwellings are six hamlets, each drawn at random 450 to 650 m from a turbine of a layout that ignores them.
The sound power and the modes are invented. A rival's layout is made to keep the limits in the cheapest way
that it has: by modes, and by stopping turbines for shadow flicker.
"""

import statistics
import sys
import tempfile
import time
from functools import cache, partial
from pathlib import Path

import numpy as np

import resources
import ridgewind
from benchmarks.common import chosen, empty_cache, require_data, run_command
from benchmarks.sagehen import VALUES
from ridgewind.outputs.receptor_limits import exceeds_any

SEEDS = range(5)
SOUND_POWER_DB, NOISE_LIMIT_DB = 105.0, 40
QUIETER_DB = (2, 4, 6)
LIMITS = {
    "noise": {"noise_limit": NOISE_LIMIT_DB},
    "noise and flicker": {"noise_limit": NOISE_LIMIT_DB, "flicker_hours": 30, "flicker_minutes": 30},
}
SETBACK_STEP_M = 50
# From the site's middle. They are listed, since a search's layout changes with the last digit of the flow.
_HAMLETS_M = [
    [(643, -1390), (659, -1370), (769, -1408), (642, -1378), (667, -1431)],
    [(2152, 968), (2167, 952), (2213, 980), (2071, 1025), (2211, 992)],
    [(228, -173), (138, -152), (235, -97), (144, -129), (150, -168)],
    [(1065, 677), (1056, 728), (1090, 626), (1055, 765), (1096, 609)],
    [(-1775, 1331), (-1760, 1189), (-1757, 1315), (-1782, 1246), (-1883, 1300)],
    [(-1344, 151), (-1409, 181), (-1342, 113), (-1376, 210), (-1496, 228)],
]
DWELLINGS = np.reshape(_HAMLETS_M, (-1, 2)) + np.array([218000.0, 4370000.0])


def plain_project(folder):
    return ridgewind.new_project(VALUES | {"optimize.objective": "energy"}, folder)


def write_modes(folder):
    """Sound goes as the fifth power of the tips' speed, and the rated power as that speed."""
    speed, power, ct = np.loadtxt(resources.TURBINES / "iea-3.4mw-130.csv", delimiter=",", skiprows=2).T
    modes = []
    for quieter_db in QUIETER_DB:
        capped = np.minimum(power * (1 - 0.004 * quieter_db), power.max() * 10 ** (-quieter_db / 50))
        rows = np.column_stack([speed, capped, ct * capped / np.maximum(power, 1e-9)])
        path = Path(folder, f"nm{quieter_db}.csv")
        np.savetxt(path, rows, "%.4f", ",", header="speed_ms,power_kw,ct", comments="")
        modes.append({"name": f"NM{quieter_db}", "file": path, "sound_power": SOUND_POWER_DB - quieter_db})
    return modes


def among_dwellings(project, dwellings, limits):
    return project.changed(
        {
            "turbines.0.sound_power": SOUND_POWER_DB,
            "turbines.0.modes": write_modes(project.folder),
            "turbines.0.blade_chords": [4.2, 1.2],
            "receptors": [{"position": place, **limits} for place in dwellings],
        }
    )


def evaluated(project, result, **keys):
    turbines = [
        {"x": one.x, "y": one.y, "hub_height": one.hub_height_m, "type": one.type} for one in result.turbines
    ]
    return ridgewind.evaluate(project.changed({"layout.turbines": turbines, **keys}))


def curtailed(project, result):
    """The net yield with modes and shutdowns."""
    found = evaluated(project, result, **{"noise.allow_stop": True, "flicker.shutdown": True})
    assert not found.violations
    return found.net_aep_mwh


def with_setback(plain, dwellings, metres):
    points = ", ".join(f"({x} {y})" for x, y in dwellings)
    return ridgewind.optimize(
        plain.changed({"site.exclusions": [{"shape": f"MULTIPOINT ({points})", "buffer": metres}]})
    )


def broken(project, result):
    """Without modes. The limits do not depend on the wind, so the quickest models do."""
    return evaluated(
        project, result, **{"turbines.0.modes": None, "flow.model": "flat", "wake.model": "jensen"}
    )


def best_setbacks(project, set_back, metres):
    """The narrowest that keeps the limits, from a guess; and the best of it and two narrower, with modes."""
    keeps_them = cache(lambda metres: not broken(project, set_back(metres)).violations)
    while not keeps_them(metres):
        metres += SETBACK_STEP_M
    while keeps_them(metres - SETBACK_STEP_M):
        metres -= SETBACK_STEP_M
    found = {metres: set_back(metres)}
    for narrower in (metres - SETBACK_STEP_M, metres - 3 * SETBACK_STEP_M):
        if (in_modes := evaluated(project, set_back(narrower))).violations:
            break
        found[narrower] = in_modes
    best = max(found, key=lambda one: found[one].net_aep_mwh)
    return metres, [
        f"{found[one].net_aep_mwh:,.0f} from {len(found[one].turbines)} at {one} m" for one in (metres, best)
    ]


def compare_yields(plain, dwellings):
    setbacks_m = dict(zip(LIMITS, (900, 1200), strict=True))
    for seed in SEEDS:
        seeded = plain.changed({"optimize.seed": seed})
        free, set_back = ridgewind.optimize(seeded), cache(partial(with_setback, seeded, dwellings))
        for name, limits in LIMITS.items():
            project = among_dwellings(seeded, dwellings, limits)
            ours, disturbed = ridgewind.optimize(project), broken(project, free).receptors
            setbacks_m[name], (circle, with_modes) = best_setbacks(project, set_back, setbacks_m[name])
            print(
                f"Seed {seed}, {name}: {ours.net_aep_mwh:,.0f} MWh from {len(ours.turbines)} turbines, "
                f"{len(ours.violations)} limits broken.",
                f"Without limits: {free.net_aep_mwh:,.0f}. Disturbed: {sum(map(exceeds_any, disturbed))}.",
                f"That layout with modes: {curtailed(project, free):,.0f}.",
                f"Circular setback: {circle}. With modes: {with_modes}.",
                sep="\n  ",
                flush=True,
            )


def _search_seconds(project):
    """From the solved flow to the final yield, and the whole study."""
    start, first, last = time.perf_counter(), None, None
    for step in ridgewind.optimize_steps(project):
        if step.stage in ("Reading the inputs", "Solving the flow"):
            first = time.perf_counter()
        if step.stage == "Computing the yield":
            last = last or time.perf_counter()
    return last - first, time.perf_counter() - start


def compare_times(plain, dwellings):
    projects = {"no limits": plain} | {
        name: among_dwellings(plain, dwellings, one) for name, one in LIMITS.items()
    }
    times = {name: [] for name in projects}
    for seed in SEEDS[:3]:
        for name, project in projects.items():
            empty_cache()
            times[name].append(_search_seconds(project.changed({"optimize.seed": seed})))
    for name, runs in times.items():
        search, study = map(statistics.median, zip(*runs, strict=True))
        print(f"{name}: search {search:.1f} s, whole study {study:.1f} s", flush=True)
    for name, project in projects.items():
        run = run_command(
            "optimize", project.save(plain.folder / "timed.toml").path, "--out", plain.folder / name
        )
        print(f"{name}: the command with its exports {run.seconds:.1f} s", flush=True)


def check_costs(plain, dwellings):
    """Each limit's estimated cost, against a whole search without it."""
    both = LIMITS["noise and flicker"]
    lifted = {"noise": both | {"noise_limit": None}, "shadow flicker": LIMITS["noise"], "all together": {}}
    for seed in SEEDS[:3]:
        seeded = plain.changed({"optimize.seed": seed})
        found = ridgewind.optimize(among_dwellings(seeded, dwellings, both))
        for cost in found.limit_costs:
            without = ridgewind.optimize(among_dwellings(seeded, dwellings, lifted[cost.limit]))
            print(
                f"Seed {seed}, {cost.limit}: {cost.share:.2%} estimated, "
                f"{1 - found.aep_mwh / without.aep_mwh:.2%}"
            )


def main(*names):
    require_data()
    with tempfile.TemporaryDirectory() as folder:
        plain = plain_project(Path(folder))
        for part in chosen(
            {"yields": compare_yields, "time": compare_times, "costs": check_costs}, names
        ).values():
            part(plain, DWELLINGS)


if __name__ == "__main__":
    main(*sys.argv[1:])

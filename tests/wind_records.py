"""An invented reference series, and masts that follow it by known lines."""

import numpy as np

import ridgewind
from engine.climate.series import HOUR_S, Series
from ridgewind.inputs.wind.climate import load_wind

START_S = int(np.datetime64("2015-01-01", "s").astype(np.int64))
YEAR_H = 8760


def weather(hours=2 * YEAR_H, seed=1):
    """Hourly, windier in winter, and with a memory of about half a day."""
    random, kernel = np.random.default_rng(seed), np.exp(-np.arange(60) / 12)
    east, north = (np.convolve(random.normal(size=hours + 59), kernel, "valid") * 2 for _ in range(2))
    season = 1 + 0.2 * np.cos(2 * np.pi * np.arange(hours) / YEAR_H)
    return Series(
        START_S + HOUR_S * np.arange(hours),
        np.round(np.hypot(east + 2, north) * season, 2),
        np.round(np.degrees(np.arctan2(east + 2, north))) % 360,
    )


def part(series, rows, **changes):
    values = {name: getattr(series, name)[rows] for name in ("time_s", "speed_ms", "direction_deg")}
    return Series(**values | {name: change(values[name]) for name, change in changes.items()})


def at_the_mast(reference):
    """A hill speeds up the wind from the east, and turns all of it."""
    is_east = (reference.direction_deg >= 15) & (reference.direction_deg < 165)
    speed_ms = np.where(is_east, 1.3, 0.9) * reference.speed_ms + 0.5
    return Series(reference.time_s, speed_ms, (reference.direction_deg + 20) % 360)


def write(path, series, heading="time", zone=""):
    times = np.datetime_as_string(series.time_s.astype("datetime64[s]"), "m").tolist()
    rows = zip(times, series.speed_ms.tolist(), series.direction_deg.tolist(), strict=True)
    lines = (f"{time}{zone},{speed:.4f},{angle:g}\n" for time, speed, angle in rows)
    path.write_text(f"{heading},speed (m/s),direction\n" + "".join(lines))


REFERENCE = weather()
TRUTH = at_the_mast(REFERENCE)
SUMMER = part(TRUTH, slice(2400, 6000))


def loaded(folder, mast=SUMMER, reference=REFERENCE, **keys):
    """The wind and its warnings by code. Series are written first, and None leaves a file as it is."""
    for name, series in (("mast.csv", mast), ("reference.csv", reference)):
        if series:
            write(folder / name, series)
    files = {"file": "mast.csv"}
    files |= {"reference": "reference.csv"} if (folder / "reference.csv").exists() else {}
    warnings = []
    data = load_wind(ridgewind.new_project({"wind": files | keys}, folder), warnings)
    return data, {warning.code.value: warning for warning in warnings}

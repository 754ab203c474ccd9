"""Chooses among the turbines, or the modes, that one file holds."""

from collections import Counter
from collections.abc import Sequence
from difflib import get_close_matches

from ridgewind.base.codes import Code
from ridgewind.base.errors import listed
from ridgewind.base.names import plain_name
from ridgewind.formats.common.corrections import quoted
from ridgewind.formats.common.source import Source
from ridgewind.formats.turbine.data import Curve

_MOST_TRIED = 8


def number_of(name: str, names: Sequence[str]) -> int | None:
    for likeness in (plain_name, lambda text: plain_name(text).casefold()):
        wanted = likeness(name)
        for number, known in enumerate(names):
            if likeness(known) == wanted:
                return number
    return None


def choose_turbine(source: Source, names: Sequence[str], what: str) -> int:
    """No turbine can stand for another, so the user must choose."""
    names = _offer(source, names)
    if (number := _asked_for(source, names)) is not None:
        return number
    if len(names) > 1:
        finding = f"it holds {len(names):,} {what}: {listed(names)}. Choose one."
        raise source.question(finding, *map(_correction, names[:_MOST_TRIED]), is_readable=True)
    return 0


def choose_mode(
    source: Source, curves: Sequence[Curve], labellings: Sequence[Sequence[str]], usual: int = 0
) -> list[Curve]:
    """The tables of one mode, at one for each air density: by default, the mode of the ``usual`` table.

    Each of the ``labellings`` labels every table. The first that tells them apart names the modes.
    """
    densities = [curve.air_density for curve in curves]
    labels = next(
        (labels for labels in labellings if len(set(zip(labels, densities, strict=True))) == len(curves)),
        labellings[0],
    )
    modes: dict[tuple[str, int], list[int]] = {}
    seen = Counter[tuple[str, float]]()
    for number, table in enumerate(zip(labels, densities, strict=True)):
        seen[table] += 1
        modes.setdefault((table[0], seen[table]), []).append(number)
    tables = list(modes.values())
    names = _offer(source, [labels[first] or f"table {first + 1}" for first, *_ in tables])
    chosen = _asked_for(source, names) if len(names) > 1 else 0
    if chosen is None:
        chosen = next(mode for mode, numbers in enumerate(tables) if usual in numbers)
        others = [name for name in names if name != names[chosen]]
        peaks_kw = [max(curves[number].power_kw.max(initial=0) for number in mode) for mode in tables]
        low, high = min(peaks_kw), max(peaks_kw)
        spread = f", whose rated powers differ by up to {1 - low / high:.0%}" if low < 0.995 * high else ""
        working = [
            name
            for name, peak in zip(names, peaks_kw, strict=True)
            if peak > 0 and name in others[:_MOST_TRIED]
        ]
        source.warn(
            Code.PART_CHOSEN,
            f"it has tables for {len(names):,} modes{spread}. "
            f'"{names[chosen]}" is used, not {listed(others)}.',
            correction=_correction(working[0]) if working else "",
        )
    return [curves[number] for number in tables[chosen]]


def _offer(source: Source, names: Sequence[str]) -> list[str]:
    """A name that is listed again gets a number."""
    seen, distinct = Counter[str](), []
    for name in map(plain_name, names):
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    source.preview.turbines = distinct
    return distinct


def _asked_for(source: Source, names: list[str]) -> int | None:
    wanted = source.corrections.turbine
    if wanted is None:
        return None
    if (number := number_of(wanted, names)) is None:
        near = [name for name in names if wanted.casefold() in name.casefold()]
        near = near or get_close_matches(wanted, names, _MOST_TRIED, 0.5)
        offer = f"The nearest: {listed(near)}." if near else f"It holds {listed(names)}."
        raise source.fault(f'it holds no turbine or mode "{wanted}". {offer}')
    return number


def _correction(name: str) -> str:
    return f"turbine = {quoted(name)}"

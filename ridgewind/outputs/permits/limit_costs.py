"""What each limit has cost the search, in words."""

from collections.abc import Iterator

from ridgewind.outputs.permits.topic import Topic
from ridgewind.outputs.table import Table
from ridgewind.studies.results import Result

_MOST_NAMED = 5


def cost_table(result: Result) -> Table:
    rows = [
        (one.limit.capitalize(), f"{round(one.loss_mwh, -1):,.0f}", f"{one.share:.1%}", _named(one.receptors))
        for one in result.limit_costs
    ]
    headings = "Limit", "MWh/year", "Of the yield", "Binds at"
    width = 4 if any(one.receptors for one in result.limit_costs) else 3
    return Table(
        "What the limits cost these turbines, by estimate", headings[:width], [row[:width] for row in rows], 1
    )


def cost_lines(result: Result) -> list[str]:
    return [
        f"{limit}: about {mwh} MWh a year ({share})."
        + "".join(f" It binds at {one}." for one in at if one != "–")
        for limit, mwh, share, *at in cost_table(result).rows
    ]


def _named(names: tuple[str, ...]) -> str:
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more or "–"


def _chapter(result: Result, _: object) -> Iterator[str | Table]:
    yield (
        "Each figure is the yield, after wakes, that a short search gains with the same number of turbines "
        "when that limit is lifted and the others stay. It is an estimate, which may be off by a few tenths "
        "of a per cent of the yield. The figures need not add up, since two limits can bar the same land. "
        "Where the objective has prices, a change of cost counts at its worth in yield."
    )
    yield cost_table(result)


LIMIT_COSTS = Topic(
    title="What the limits cost",
    applies=lambda result: bool(result.limit_costs),
    chapter=_chapter,
    brief=lambda result: [cost_table(result)],
)

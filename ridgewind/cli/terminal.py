"""Progress and results in a terminal. Results go to standard output, all else to standard error."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table

from engine.work import Outcome, Work
from ridgewind.interactive.inspection import Inspection
from ridgewind.literature.case import Case, Figure
from ridgewind.outputs import masts, summary
from ridgewind.outputs.permits.topics import TOPICS
from ridgewind.parts.wind_limits import WindLimits
from ridgewind.studies.results import FlowResult, Result, Step
from ridgewind.studies.run import Steps, step_of

_WIDTH_IN_A_FILE = 200


def _console(stderr: bool = False) -> Console:
    # Names from users' files are text, never markup.
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = _WIDTH_IN_A_FILE
    return console


def tell(message: str, style: str = "") -> None:
    _console(stderr=True).print(message, style=style, soft_wrap=True)


def follow(steps: Steps, subject: str = "") -> Result:
    """Run a study under a progress bar. In a log, a study without a subject names its stages."""
    with closing(steps), _bar(subject) as show:
        for step in steps:
            if step.result is not None:
                return step.result
            show(step)
    raise AssertionError("the last step carries the result")


def follow_work(work: Work[Outcome]) -> Outcome:
    with closing(work), _bar("") as show:
        while True:
            try:
                show(step_of(next(work)))
            except StopIteration as stop:
                return stop.value


@contextmanager
def _bar(subject: str) -> Iterator[Callable[[Step], None]]:
    console, told = _console(stderr=True), set[object]()
    columns = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()

    def show(step: Step) -> None:
        news = step.stage, sum(one.converged for one in step.convergence)
        if not (console.is_terminal or subject or news in told):
            console.print(f"{summary.stage_of(step)}...")
            told.add(news)
        # A bar that is complete stops its clock.
        text = f"{subject} {summary.stage_of(step)}".strip()
        bar.update(task, description=text, completed=min(step.fraction, 0.999))

    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("", total=1)
        yield show


def show_table(headings: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[int] = ()) -> None:
    table = Table(
        box=box.SIMPLE_HEAD, show_header=any(headings), show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
    )
    for index, heading in enumerate(headings):
        table.add_column(heading, justify="left" if index in left else "right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    console = _console()
    console.print(table)
    console.print()


def show_result(result: Result) -> None:
    show_table(summary.TURBINE_HEADINGS, map(summary.turbine_cells, result.turbines))
    if result.convergence or WindLimits.of(result._provenance.inputs.project.settings).limits():
        show_table(*summary.conditions(result))
    if result.masts:
        _console().print(masts.TITLE, soft_wrap=True)
        show_table(*masts.table(result.masts), left=(0,))
    if result.counts:
        show_table(summary.count_headings(result), map(summary.count_cells, result.counts))
    for block in (block for topic in TOPICS if topic.applies(result) for block in topic.brief(result)):
        if isinstance(block, str):
            _console().print(block, end="\n\n", soft_wrap=True)
        else:
            _console().print(block.title, soft_wrap=True)
            # Headings on two lines leave a narrow terminal room for the names.
            headings = ["\n".join(heading.rsplit(" ", 1)) for heading in block.headings]
            show_table(headings, block.rows, left=range(block.first_number))
    show_table(("", ""), summary.totals(result), left=(0, 1))
    for caveat in result.uncertainty.caveats:
        _console().print(caveat, soft_wrap=True)
    for violation in result.violations:
        _console().print(f"Violation: {violation}", style="red", soft_wrap=True)
    show_warnings(result.warnings)


def show_flow(result: FlowResult) -> None:
    rows = (
        (
            f"{p.x:.10g}",
            f"{p.y:.10g}",
            f"{p.height_m:g}",
            f"{p.speed_ratio:.3f}",
            f"{p.direction_deg:.1f}",
            f"{p.inclination_deg:z.1f}",
            f"{p.turbulence_intensity:.1%}",
        )
        for p in result.points
    )
    headings = ["x", "y", "Height (m)", "Speed ratio", "Direction (°)", "Inclination (°)"]
    show_table([*headings, "Turbulence"], rows)
    show_warnings(result.warnings)


def show_inspection(found: Inspection) -> None:
    known_as = [("Format", "{format}: {reason}".format_map(found.recognised))] if found.recognised else []
    show_table(("", ""), [("Kind", found.kind), *known_as, *summary.fact_rows(found.facts)], left=(0, 1))
    if found.columns:
        used = sorted(found.columns.items(), key=lambda entry: entry[1]["number"])
        headings = [
            f"{key}\n{one['number']}: {one['heading']}\n{one['unit'] or ''}".strip() for key, one in used
        ]
        rows = (
            [row[one["number"] - 1] if one["number"] <= len(row) else "" for _, one in used]
            for row in found.preview[1:]
        )
        show_table(headings, rows)
    show_warnings(found.warnings)


def show_case(case: Case, figures: Iterable[Figure]) -> None:
    def text(value: float | None) -> str:
        return (
            "–"
            if value is None
            else f"{value:,.1f}".removesuffix(".0")
            if abs(value) >= 1000
            else f"{value:.5g}"
        )

    _console().print(f"{case.name}: {case.title}", style="bold")
    if case.note:
        _console().print(case.note, soft_wrap=True)
    rows = (
        (
            one.label,
            text(one.published),
            text(one.ours),
            "" if one.difference is None else f"{one.difference:+z.2%}",
        )
        for one in figures
    )
    show_table(("Figure", "Published", "Ours", "Difference"), rows, left=[0])


def show_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}", "yellow")

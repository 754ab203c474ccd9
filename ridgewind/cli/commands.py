"""The command line."""

import os
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ridgewind.base.crs import named_crs
from ridgewind.base.errors import InputError
from ridgewind.base.files import explain
from ridgewind.cli import terminal
from ridgewind.interactive import inspection
from ridgewind.literature import cases_named
from ridgewind.literature.case import Runner
from ridgewind.outputs.export import Exported, check_crs, check_folder, export_with_remarks, keep
from ridgewind.outputs.impacts import index
from ridgewind.project.example import example_project
from ridgewind.project.file import Project, load_project
from ridgewind.studies.results import Result, to_json
from ridgewind.studies.run import evaluate_steps, flow_work, optimize_steps

ProjectFile = Annotated[Path, typer.Argument(metavar="PROJECT", help="The project file (TOML).")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object, and nothing else.")]
Crs = Annotated[
    str | None, typer.Option("--crs", metavar="CRS", help="Of the exported files, such as EPSG:4326.")
]
Workers = Annotated[int | None, typer.Option(help="Threads to use. By default, one for each core.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Of a dask.distributed cluster that shares the work.")
]


@dataclass(frozen=True)
class Desktop:
    """The window, handed in from above, since this package may not import it."""

    #: Why no window can be opened, or None if one can. It is told whether off screen would not do.
    obstacle: Callable[[bool], str | None]
    #: Opens a file. Given a folder too, it optimises at once and exports there.
    show: Callable[[Path | None, Path | None], None]


class _Commands(TyperGroup):
    def invoke(self, context: Any) -> Any:
        try:
            return super().invoke(context)
        except EOFError as error:  # which typer would take for Ctrl+D at a prompt, and say only "Aborted!"
            raise InputError(
                f"A file ends too early ({error}). Copy or download again any input that may be cut short."
            ) from error


app = typer.Typer(
    cls=_Commands,
    name="ridgewind",
    help="Places wind turbines on real terrain. With no command, `ridgewind [PROJECT]` opens the window.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


@app.command()
def demo(
    context: typer.Context,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the example and its results go.")] = Path(
        "ridgewind-demo"
    ),
    window: Annotated[bool, typer.Option(help="Show the run in the window, if there is a display.")] = True,
    as_json: AsJson = False,
) -> None:
    """Copy the example site, optimise it, and write the results."""
    project = example_project(out)
    desktop: Desktop = context.obj
    if window and not as_json:
        obstacle = desktop.obstacle(True)
        if obstacle is None:
            desktop.show(project.path, out)
            return
        terminal.tell(f"Running without the window: {obstacle}")
    _optimize_into(project, out, as_json=as_json)


@app.command()
def optimize(
    project: ProjectFile,
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the results.")],
    as_json: AsJson = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    crs: Crs = None,
) -> None:
    """Choose positions and hub heights, and write them for a GIS, with a map and a report."""
    _optimize_into(_loaded(project, crs), out, as_json=as_json, workers=workers, scheduler=scheduler)


@app.command()
def evaluate(
    project: ProjectFile,
    layout: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="A table of x and y, or longitude and latitude. By default, the project's layout.",
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write the results to this folder.")
    ] = None,
    as_json: AsJson = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    crs: Crs = None,
) -> None:
    """Report the yield of a given layout, and the limits that it breaks."""
    loaded = _loaded(project, crs)
    if out:
        _check_folder(out, [*loaded.input_files, *([layout] if layout else [])])
    steps = evaluate_steps(loaded, layout, workers=workers, scheduler=scheduler)
    _report(terminal.follow(steps), out, as_json)


@app.command()
def flow(
    project: ProjectFile,
    direction: Annotated[float, typer.Option(metavar="DEG", help="Where the wind comes from.")],
    points: Annotated[Path, typer.Option(metavar="FILE", help="A table of x, y and height_m.")],
    as_json: AsJson = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Report the background flow at points."""
    result = terminal.follow_work(flow_work(project, direction, points, workers, scheduler))
    if as_json:
        print(to_json(result.to_dict()))
    else:
        terminal.show_flow(result)


@app.command()
def inspect(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Terrain, points, shapes, wind data or a turbine.")
    ],
    kind: Annotated[
        str | None,
        typer.Option(
            "--as",
            metavar="KIND",
            help="terrain, points, shapes, roughness, layout, wind or turbine. By default, as it looks.",
        ),
    ] = None,
    height: Annotated[
        float | None, typer.Option(metavar="M", help="Picks the nearest measured height.")
    ] = None,
    project: Annotated[
        Path | None, typer.Option(metavar="PROJECT", help="Read it with this project's corrections.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show what is understood of a file."""
    found = inspection.inspect(file, kind, height, load_project(project) if project else None)
    if as_json:
        print(to_json(found.to_dict()))
    else:
        terminal.show_inspection(found)


@app.command()
def reproduce(
    case: Annotated[
        str | None, typer.Argument(metavar="[CASE]", help="A case, or a group such as wang. By default, all.")
    ] = None,
    seeds: Annotated[
        int, typer.Option(min=1, help="Report the best of this many runs of each random search.")
    ] = 1,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Keep each case's project in a folder here.")
    ] = None,
    names: Annotated[bool, typer.Option("--list", help="List the cases without running them.")] = False,
    as_json: AsJson = False,
) -> None:
    """Run published cases, and print their figures beside ours."""
    cases = cases_named(case)
    if names and not as_json:
        terminal.show_table(("Case", "Title"), ((one.name, one.title) for one in cases), left=(0, 1))
        return
    reports = []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        # All are copied first, so that a file in the way is found before any work is spent.
        projects = {one.name: one.copy_to((out or Path(scratch)) / one.name) for one in cases if not names}
        for one in cases:
            follow = partial(terminal.follow, subject=one.name)
            figures = [] if names else list(one.figures(Runner(projects[one.name], seeds, follow)))
            reports.append(
                {
                    "name": one.name,
                    "title": one.title,
                    "note": one.note,
                    "figures": [figure.to_dict() for figure in figures],
                }
            )
            if not as_json:
                terminal.show_case(one, figures)
    if as_json:
        print(to_json({"cases": reports}))


def _loaded(path: Path, export_crs: str | None) -> Project:
    project = load_project(path)
    if export_crs is not None:
        named_crs(export_crs, "--crs")
        project = project.changed({"export.crs": export_crs})
    if project.settings.export.crs is not None:  # refuse it before any work is spent
        named_crs(project.settings.export.crs, "export.crs")
    return project


def _optimize_into(
    project: Project, out: Path, *, as_json: bool, workers: int | None = None, scheduler: str | None = None
) -> None:
    _check_folder(out, project.input_files)
    check_crs(project)
    _report(terminal.follow(optimize_steps(project, workers=workers, scheduler=scheduler)), out, as_json)


def _check_folder(out: Path, inputs: Sequence[Path]) -> None:
    if faults := check_folder(out, inputs):
        terminal.show_warnings(faults)
        terminal.tell("The run goes on. If that is still so at its end, its files go to a new folder.")


def _report(result: Result, out: Path | None, as_json: bool) -> None:
    """The result is printed whatever becomes of the files, and they are written even if printing fails."""
    try:
        written = _exported(result, out) if out else None
    finally:
        if as_json:
            print(to_json(result.to_dict()))
        else:
            terminal.show_result(result)
    if written:
        listed = index.replaceable(written.files[0].parent)
        names = ", ".join(path.name for path in written.files if path.name not in listed)
        terminal.tell(
            f"Wrote to {out}: {names}" + f", and the {len(listed)} files in {index.INDEX_NAME}" * bool(listed)
        )
        for remark in written.remarks:
            terminal.tell(remark)


def _exported(result: Result, out: Path) -> Exported:
    try:
        return export_with_remarks(result, out)
    except InputError as error:
        raise InputError(f"{error} {keep(result, out)}") from error
    except Exception:
        terminal.tell(keep(result, out))
        raise


def run(arguments: Sequence[str], desktop: Desktop) -> int:
    """Do what the arguments ask, and give the exit status."""
    # A path in a message must stay legible, so its characters are spelled out.
    for stream, errors in ((sys.stdout, "replace"), (sys.stderr, "backslashreplace")):
        if hasattr(stream, "reconfigure"):  # a console that lacks a character must not stop a run
            stream.reconfigure(errors=errors)
    # Windows' shells leave ~ to the program.
    arguments = [os.path.expanduser(one) if one.startswith(("~/", "~\\")) else one for one in arguments]
    commands = [command.callback.__name__ for command in app.registered_commands if command.callback]
    try:
        if list(arguments) == ["--version"]:
            print(f"Ridgewind {version('ridgewind')}")
        elif not arguments or not (arguments[0] in commands or arguments[0].startswith("-")):
            _open_window(arguments, commands, desktop)
        else:
            app(list(arguments), prog_name="ridgewind", obj=desktop)
    except InputError as error:
        terminal.tell(f"Error: {error}", "red")
        return 2
    except OSError as error:  # from a library that opens a file by itself
        if not isinstance(error.filename, str):
            raise
        terminal.tell(f"Error: {error.filename}: {explain(Path(error.filename), error)}", "red")
        return 2
    except MemoryError:
        terminal.tell(
            "Error: out of memory. Use a smaller site.boundary or a wider optimize.mesh_spacing.", "red"
        )
        return 1
    except KeyboardInterrupt:
        return 130
    except SystemExit as stop:
        return int(stop.code or 0)
    return 0


def _open_window(arguments: Sequence[str], commands: list[str], desktop: Desktop) -> None:
    path = Path(arguments[0]) if arguments else None
    if path and (len(arguments) > 1 or not path.exists()):
        nearest = get_close_matches(arguments[0], commands, n=1)
        advice = f'Did you mean "ridgewind {nearest[0]}"?' if nearest else 'See "ridgewind --help".'
        kind = "not a command" if len(arguments) > 1 else "neither a file nor a command"
        raise InputError(f"{arguments[0]} is {kind}. {advice}")
    if obstacle := desktop.obstacle(False):
        raise InputError(
            f'The window cannot open: {obstacle} The commands work without it; see "ridgewind --help".'
        )
    desktop.show(path, None)

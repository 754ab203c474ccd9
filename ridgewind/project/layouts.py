"""The layouts that a project keeps.

An editor holds them apart from the project's text, since changing TOML in place is too slow for that.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from itertools import count

from ridgewind.base.records import Placement
from ridgewind.project.file import Project
from ridgewind.project.settings import LayoutSettings

Turbines = tuple[Placement, ...]


def placements(layout: LayoutSettings) -> Turbines:
    free = free_ids(one.id for one in layout.turbines)
    return tuple(
        Placement(
            one.x,
            one.y,
            one.hub_height,
            one.type,
            id=next(free) if one.id is None else one.id,
            locked=one.locked,
            mode=one.mode,
        )
        for one in layout.turbines
    )


def free_ids(taken: Iterable[int | str | None]) -> Iterator[int]:
    names = {str(name) for name in taken}
    return (number for number in count(1) if str(number) not in names)


def taken_apart(project: Project) -> tuple[Project, Turbines, dict[str, Turbines]]:
    """The project without its layouts, the working layout, and the named ones."""
    settings = project.settings
    if not {"layout", "layouts"} & settings.model_fields_set:
        return project, (), {}
    bare = project.changed({"layout": None, "layouts": None})
    named = {layout.name: placements(layout) for layout in settings.layouts}
    return bare, placements(settings.layout), named


def text_with(bare: Project, working: Turbines, named: Mapping[str, Turbines]) -> str:
    """The text of a project that has no layouts, with these at its end."""
    tables = [f"[layout]\n{_rows(working)}"] if working else []
    tables += [f"[[layouts]]\nname = {_toml(name)}\n{_rows(layout)}" for name, layout in named.items()]
    return "\n".join([bare.text.rstrip() + "\n", *tables]) if tables else bare.text


def _rows(layout: Turbines) -> str:
    rows = (
        f"    {{ id = {_toml(one.id)}, x = {_toml(one.x)}, y = {_toml(one.y)}, "
        f"hub_height = {_toml(one.hub_height_m)}, type = {_toml(one.type)}"
        f"{f', mode = {_toml(one.mode)}' * bool(one.mode)}"
        f"{', locked = true' * one.locked} }},\n"
        for one in layout
    )
    return f"turbines = [\n{''.join(rows)}]\n"


def _toml(value: object) -> str:
    # JSON's numbers and strings are TOML's too, but for one control character.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")

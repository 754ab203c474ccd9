"""Sets and removes keys in TOML text, and leaves the rest of it as it is.

tomlkit's own editing fails, or moves keys into other tables, where a table is spread over the file.
A comment that has a line to itself is always kept; one at the end of a line goes when that line does.
"""

import re
import tomllib
from collections.abc import Sequence
from typing import Any

import tomlkit

from ridgewind.project.toml_spans import KeyPath, Span, after_blank, comment_lines, spans_of


def content_of(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)  # twenty times faster
    except tomllib.TOMLDecodeError:
        return tomlkit.parse(text).unwrap()


def edited(text: str, key: Sequence[str | int], value: Any) -> str:
    """With a key set, or removed if the value is None. An index just past the end of a list adds to it."""
    path: KeyPath = ()
    old: Any = content_of(text)
    for depth, name in enumerate(key):
        if isinstance(old, list):
            step: str | int = range(len(old))[int(name)] if int(name) < len(old) else int(name)
            is_there = int(name) < len(old)
        elif isinstance(old, dict):
            step, is_there = name, name in old
        else:
            raise TypeError(f"{name} is sought in a single value")
        if not is_there:
            if value is None:
                return text
            if isinstance(old, list) and step != len(old):
                raise IndexError(step)
            return _added(text if text.endswith("\n") else text + "\n", path, step, key[depth + 1 :], value)
        path, old = (*path, step), old[step]
    if value is None:
        return _removed(text, path)
    is_same = old == value and isinstance(old, bool) == isinstance(value, bool)
    return text if is_same else _replaced(text, path, old, value)


def _replaced(text: str, path: KeyPath, old: Any, value: Any) -> str:
    spans = spans_of(text)
    for span in spans:
        if span.path == path and span.value_start is not None:
            return _spliced(text, spans, span.value_start, span.end, _inline(value))
    # It is made of headers or dotted keys. Its members are set one by one, so that each keeps its place.
    members: list[tuple[str | int, Any]]
    if isinstance(old, dict) and isinstance(value, dict):
        members = [*value.items(), *((name, None) for name in old if name not in value)]
    elif isinstance(old, list) and _is_tables(value):
        members = [*enumerate(value), *[(len(value), None)] * (len(old) - len(value))]
    elif isinstance(path[-1], int):
        raise TypeError("an array of tables holds only tables")
    else:
        return edited(_removed(text, path), path, value)
    for name, member in members:
        text = edited(text, (*path, name), member)
    return text


def _removed(text: str, path: KeyPath) -> str:
    spans = spans_of(text)
    doomed = [span for span in _under(spans, path) if not span.is_inline]
    for span in reversed(doomed):
        start, end = _line_start(text, span.start), _line_end(text, span.end)
        if span.value_start is None and text.endswith("\n\n", 0, start) and text[end : end + 1] != "#":
            start -= 1  # the blank line above a header
        text = _spliced(text, spans, start, end, "")
    # Between braces, dotted keys may give one table several members.
    inline = [span for span in _under(spans, path) if len(span.holder) < len(path) and span.is_inline]
    if not inline:
        return text
    text = _without_member(text, spans, inline[0])
    return _removed(text, path) if len(inline) > 1 else text


def _without_member(text: str, spans: list[Span], span: Span) -> str:
    start, end, comma = span.start, span.end, after_blank(text, span.end)
    earlier = [one for one in spans if one.holder == span.holder and one.end <= start]
    if text[comma] == ",":
        text = text[:comma] + text[comma + 1 :].lstrip(" ")
    elif earlier:
        comma = after_blank(text, earlier[-1].end)
        if text[comma + 1 : start].strip(" "):  # the comma is on another line
            text = f"{text[:comma]}{text[comma + 1 : start]} {text[start:]}"
        else:
            start = comma
    line_start, line_end = _line_start(text, start), _line_end(text, end)
    if not text[line_start:start].strip() and after_blank(text, end) >= line_end:
        start, end = line_start, line_end
    return _spliced(text, spans, start, end, "")


def _added(text: str, parent: KeyPath, name: str | int, rest: Sequence[str | int], value: Any) -> str:
    """``parent`` is there and has no ``name``. The ``rest`` of the key leads on from that to the value."""
    for step in reversed(rest):
        if str(step).isdigit() and int(step) > 0:
            raise IndexError(step)
        value = [value] if str(step).isdigit() else {step: value}
    spans, path = spans_of(text), (*parent, name)
    around = [one for one in spans if one.value_start is not None and parent[: len(one.path)] == one.path]
    if around:
        return _with_member(text, spans, around[-1], path, value)
    lines = [span for span in spans if not span.is_inline]
    under = _under(lines, parent)
    if isinstance(name, int):
        return _inserted(text, under[-1], _section(path, value))
    if not parent and isinstance(value, dict):
        return text + _section(path, value)
    if not parent and _is_tables(value):
        return text + "".join(_section((*path, index), one) for index, one in enumerate(value))
    if siblings := [span for span in under if len(span.holder) <= len(parent)]:
        last = siblings[-1]
        return _inserted(text, last, f"{_dotted(path[len(last.holder) :])} = {_inline(value)}\n")
    if not parent:
        return f"{_dotted(path)} = {_inline(value)}\n{text}"
    # So far, only the headers of the tables in it have implied the parent.
    before, section = lines[: lines.index(under[0])], _section(parent, {name: value})
    return _inserted(text, before[-1], section) if before else section + text


def _with_member(text: str, spans: list[Span], holder: Span, path: KeyPath, value: Any) -> str:
    member = _inline(value)
    if isinstance(path[-1], str):
        member = f"{_dotted(path[len(holder.path) :])} = {member}"
    members = [span for span in spans if span.holder == holder.path]
    if not members:
        return text[: holder.end - 1] + member + text[holder.end - 1 :]
    last = members[-1]
    indent, line_end = text[_line_start(text, last.start) : last.start], _line_end(text, last.end)
    after = after_blank(text, last.end)
    has_comma = text[after] == ","
    if indent.strip() or holder.end <= line_end or (has_comma and after >= line_end):
        return f"{text[: last.end]}, {member}{text[last.end :]}"
    # A member to a line: the last one keeps its comment, and a comma after it stays a habit.
    ending, line = "," * (not has_comma) + text[last.end : line_end], f"{indent}{member}{',' * has_comma}\n"
    return text[: last.end] + ending + line + text[line_end:]


def _spliced(text: str, spans: list[Span], start: int, end: int, new: str) -> str:
    """Lines of comment within what is replaced move to above its key."""
    comments = "".join(f"{line}\n" for line in comment_lines(text[start:end]))
    key = max(span.start for span in spans if not span.is_inline and span.start < end)
    above = min(_line_start(text, key), start)
    return text[:above] + comments + text[above:start] + new + text[end:]


def _inserted(text: str, after: Span, lines: str) -> str:
    position = _line_end(text, after.end)
    return text[:position] + lines + text[position:]


def _under(spans: list[Span], path: KeyPath) -> list[Span]:
    return [span for span in spans if span.path[: len(path)] == path]


def _line_start(text: str, position: int) -> int:
    return text.rfind("\n", 0, position) + 1


def _line_end(text: str, position: int) -> int:
    return text.find("\n", position) + 1 or len(text)


def _is_tables(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(member, dict) for member in value)


def _section(path: KeyPath, table: dict[str, Any]) -> str:
    header = f"[[{_dotted(path)}]]" if isinstance(path[-1], int) else f"[{_dotted(path)}]"
    return f"\n{header}\n" + "".join(f"{_dotted((name,))} = {_inline(one)}\n" for name, one in table.items())


def _dotted(path: KeyPath) -> str:
    names = (name for name in path if isinstance(name, str))
    return ".".join(name if re.fullmatch(r"[\w-]+", name, re.ASCII) else _inline(name) for name in names)


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_dotted((name,))} = {_inline(one)}" for name, one in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return tomlkit.item(value).as_string()

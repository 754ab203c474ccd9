"""Finds where each table, key and list member stands in valid TOML text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import tomlkit

KeyPath = tuple[str | int, ...]

_STRING = r"""\"{3}(?:\\.|[^\\])*?\"{3,5}|'{3}.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'"""
_NAME = re.compile(rf"[\w-]+|{_STRING}", re.DOTALL)
_KEY = re.compile(rf"(?:[ \t.]|{_NAME.pattern})+", re.DOTALL)
_SCALAR = re.compile(rf"{_STRING}|[^\s,\]}}#]+(?: \d[^\s,\]}}#]*)?", re.DOTALL)  # a date may hold a space
_BLANK = re.compile(r"(?:\s|#[^\n]*)*")
_COMMENT_LINE = re.compile(rf"{_STRING}|\n[ \t]*(#[^\n]*)|#[^\n]*", re.DOTALL)


@dataclass(frozen=True)
class Span:
    """A table's header, a key with its value, or a member of a list."""

    path: KeyPath
    #: The table or list that it is written in. With a dotted key, that is not its parent.
    holder: KeyPath
    start: int
    end: int
    value_start: int | None = None  # a header has no value
    is_inline: bool = False  # it stands between brackets or braces


def spans_of(text: str) -> list[Span]:
    """In the order of the text."""
    spans: list[Span] = []
    lengths: dict[KeyPath, int] = {}  # of the arrays of tables so far
    table: KeyPath = ()
    position = after_blank(text, 0)
    while position < len(text):
        if text[position] == "[":
            brackets = 2 if text.startswith("[[", position) else 1
            names, end = _key(text, position + brackets)
            table = ()
            for name in names:
                table = (*table, lengths[table] - 1, name) if table in lengths else (*table, name)
            if brackets == 2:
                lengths[table] = lengths.get(table, 0) + 1
                table = (*table, lengths[table] - 1)
            found = [Span(table, table, position, end + brackets)]
        else:
            found = _member(text, position, table, None, is_inline=False)
        spans += found
        position = after_blank(text, found[0].end)
    return spans


def after_blank(text: str, position: int) -> int:
    """Past any spaces, line ends and comments."""
    return _end_of(_BLANK, text, position)


def comment_lines(text: str) -> Iterator[str]:
    """The comments that have a line to themselves."""
    return filter(None, _COMMENT_LINE.findall(text))


def _member(text: str, start: int, holder: KeyPath, index: int | None, is_inline: bool) -> list[Span]:
    """Its span, and then those within it."""
    if index is None:
        names, equals = _key(text, start)
        path, value_start = (*holder, *names), after_blank(text, equals + 1)
    else:
        path, value_start = (*holder, index), start
    within: list[Span] = []
    if text[value_start] in "[{":
        is_list, count, position = text[value_start] == "[", 0, after_blank(text, value_start + 1)
        while text[position] not in "]}":
            found = _member(text, position, path, count if is_list else None, is_inline=True)
            within += found
            count, position = count + 1, after_blank(text, found[0].end)
            position = after_blank(text, position + (text[position] == ","))
        end = position + 1
    else:
        end = _end_of(_SCALAR, text, value_start)
    return [Span(path, holder, start, end, value_start, is_inline), *within]


def _key(text: str, start: int) -> tuple[list[str], int]:
    end = _end_of(_KEY, text, start)
    names = _NAME.findall(text, start, end)
    return [str(tomlkit.value(name)) if name[0] in "\"'" else name for name in names], end


def _end_of(pattern: re.Pattern[str], text: str, start: int) -> int:
    if (match := pattern.match(text, start)) is None:
        raise ValueError(f"not TOML at character {start}")
    return match.end()

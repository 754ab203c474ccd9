"""Any edit of any way to write a document gives what the same edit of its content gives."""

import copy
import json
import random
import re
import tomllib
from itertools import count

import pytest

import ridgewind
from ridgewind import InputError
from ridgewind.project.toml_edit import edited

NAMES = "a", "b", "c-d", "e f", "é#"
SCALARS = 1, -2.5e-7, True, "", "x", 'a "b" # c', "[t]\n# no comment\nk = 1", "C:\\", "}, ]", "it's"


def any_value(rng, depth):
    kind = rng.randrange(5) if depth else 0
    if kind < 2:
        return rng.choice(SCALARS)
    if kind == 2:
        return [rng.choice((1, "]", [2, 3])) for _ in range(rng.randrange(4))]
    return (
        any_table(rng, depth - 1)
        if kind == 3
        else [any_table(rng, depth - 1) for _ in range(rng.randint(1, 3))]
    )


def any_table(rng, depth):
    return {name: any_value(rng, depth) for name in rng.sample(NAMES, rng.randint(1, 3))}


class Writer:
    """Chooses among headers, dotted keys and inline forms, and scatters the tables."""

    def __init__(self, rng):
        self.rng, self.numbers = rng, count()

    def key(self, names):
        forms = ([f'"{name}"', f"'{name}'", *[name] * 4 * (name in NAMES[:3])] for name in names)
        return self.rng.choice((".", " . ")).join(map(self.rng.choice, forms))

    def ending(self):
        return self.rng.choice(
            ("\n", "\n", "\n\n", "  # it's ] beside\n", f'\n  # kept {next(self.numbers)} "\n')
        )

    def pairs(self, names, value):
        if isinstance(value, dict) and self.rng.random() < 0.5:
            return [pair for name, one in value.items() for pair in self.pairs((*names, name), one)]
        return [f"{self.key(names)} = {self.inline(value)}"]

    def inline(self, value):
        if isinstance(value, dict):
            pairs = [pair for name, one in value.items() for pair in self.pairs((name,), one)]
            return "{ " + ", ".join(self.rng.sample(pairs, len(pairs))) + " }"
        if isinstance(value, list):
            gap = self.rng.choice((lambda: " ", self.ending))
            comma = self.rng.choice((lambda: "," + gap(), lambda: gap() + ","))
            members = "".join(comma() * bool(index) + self.inline(one) for index, one in enumerate(value))
            return f"[{gap()}{members}{',' * (bool(value) and self.rng.random() < 0.5)}{gap()}]"
        if isinstance(value, str) and self.rng.random() < 0.5:
            return f"'''{value}'''"
        return json.dumps(value)

    def table(self, names, table):
        """Its own lines, and the sections of the tables in it, in an order that keeps their meaning."""
        lines, queues = [], []
        for name, value in table.items():
            path, has_header = (*names, name), self.rng.random() < 0.7
            if has_header and isinstance(value, dict):
                own, sections = self.table(path, value)
                if own or self.rng.random() < 0.5:
                    sections.insert(
                        self.rng.randint(0, len(sections)), f"[{self.key(path)}]{self.ending()}{own}"
                    )
                queues.append(sections)
            elif has_header and isinstance(value, list) and value and isinstance(value[0], dict):
                queues.append([])
                for own, sections in (self.table(path, entry) for entry in value):
                    queues[-1] += [f"[[ {self.key(path)} ]]{self.ending()}{own}", *sections]
            else:
                lines += [pair + self.ending() for pair in self.pairs((name,), value)]
        turns = [queue for queue in queues for _ in queue]
        self.rng.shuffle(turns)
        self.rng.shuffle(lines)
        return "".join(lines), [queue.pop(0) for queue in turns]


def edit_at_random(rng, content):
    """Changes the content, and gives the key and the value."""
    holder, key = content, []
    while True:
        step = rng.choice(NAMES) if isinstance(holder, dict) else rng.randint(0, len(holder))
        is_there = step in holder if isinstance(holder, dict) else step < len(holder)
        key.append(str(step))
        if not (is_there and isinstance(holder[step], dict | list) and rng.random() < 0.75):
            break
        holder = holder[step]
    if is_there and rng.random() < 0.5:
        del holder[step]
        return key, None
    value = any_table(rng, 1) if isinstance(holder, list) else any_value(rng, 2)
    holder[step if isinstance(holder, dict) else slice(step, step + 1)] = copy.deepcopy(
        value if isinstance(holder, dict) else [value]
    )
    return key, value


def without_empty(value):
    """A table or a list that only its members' lines implied goes with the last of them."""
    if isinstance(value, dict):
        return {name: kept for name, one in value.items() if (kept := without_empty(one)) not in ({}, [])}
    return list(map(without_empty, value)) if isinstance(value, list) else repr(value)


def check_edits(seed):
    rng = random.Random(seed)
    content = any_table(rng, 3)
    own, sections = Writer(rng).table((), content)
    text = "".join([own, *sections]).removesuffix(rng.choice(("", "\n")))
    text = text.replace("\n", rng.choice(("\n", "\n", "\r\n")))
    assert tomllib.loads(text) == content
    comments = sorted(re.findall(r"# kept \d+", text))
    for _ in range(6):
        content = tomllib.loads(text)
        text = edited(text, *edit_at_random(rng, content))
        assert without_empty(tomllib.loads(text)) == without_empty(content), seed
        assert sorted(re.findall(r"# kept \d+", text)) == comments, seed


def test_any_edit_of_any_form_changes_that_key_alone_and_keeps_the_comments():
    for seed in range(80):
        check_edits(seed)


def test_the_last_exclusion_is_removed_when_other_tables_stand_between(tmp_path):
    start = "format = 1\n[site]\nroughness = 0.2  # heath\n[wind]\nheight = 70\n"
    text = f'{start}[[site.exclusions]]\nshape = "POINT (5 5)"\n\n# the search\n[optimize]\ncount = 3\n'
    changed = ridgewind.Project(text, tmp_path).changed({"site.exclusions.0": None})
    assert changed.text == f"{start}\n# the search\n[optimize]\ncount = 3\n"


@pytest.mark.parametrize(
    ("before", "key", "value", "after"),
    [
        ("a = [1, 2, 3]\n", "a.1", None, "a = [1, 3]\n"),
        ("a = [1, 2, 3]\n", "a.-1", None, "a = [1, 2]\n"),
        ("a = [\n  1,  # x\n  2,  # y\n]\n", "a.0", None, "a = [\n  2,  # y\n]\n"),
        ("a = [\n  1,  # x\n]\n", "a.1", 2, "a = [\n  1,  # x\n  2,\n]\n"),
        ("a = { b = 1 }  # x\n", "a.c.d", 2, "a = { b = 1, c = {d = 2} }  # x\n"),
        ("a.b = 1\n\n# x\n[c]\n", "a.d", 2, "a.b = 1\na.d = 2\n\n# x\n[c]\n"),
        ("[[a]]\nb = 1\n\n# x\n[c]\n", "a.1.b", 2, "[[a]]\nb = 1\n\n[[a]]\nb = 2\n\n# x\n[c]\n"),
        ("[[a]]\nb = 1  # x\nc = 2\n", "a.0", {"b": 3}, "[[a]]\nb = 3  # x\n"),
        ("a = 1_000.0\n", "a", 1000, "a = 1_000.0\n"),
    ],
)
def test_an_edit_follows_the_style_around_it(before, key, value, after):
    assert edited(before, key.split("."), value) == after


@pytest.mark.parametrize(
    "key", ["turbines.2.name", "turbines.x", "turbines.-2", "format.a", "imports.1.file"]
)
def test_a_key_that_leads_nowhere_is_refused(key):
    with pytest.raises(InputError, match="cannot be set"):
        ridgewind.new_project({"turbines.0.library": "a"}).changed({key: "b"})

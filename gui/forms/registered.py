"""The fields for the keys that parts and wake models register."""

from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from gui.forms.fields import MemberField
from gui.forms.form import Condition, Fold, Form
from gui.forms.values import NUMBER, NUMBER_OR_WORD, NUMBERS, NUMBERS_OR_TEXT, PAIRS, PERCENT, TEXT, Notation
from ridgewind.parts.base import WindowStep
from ridgewind.parts.registry import PARTS
from ridgewind.project.composition import Label, label_of

_PAIRS = list[list[float]]


def _kinds(annotation: Any) -> set[Any]:
    """The types that a key's value can have, apart from None. `list` stands for a list of numbers."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _kinds(arguments[0])
    if origin is Literal:
        return set(map(type, arguments))
    if origin in (Union, UnionType):
        return set().union(*map(_kinds, arguments)) - {NoneType}
    if origin is list and _kinds(arguments[0]) == {list}:
        return {_PAIRS}
    return {list} if origin is list and _kinds(arguments[0]) <= {int, float} else {annotation}


def _notation(key: str, field: FieldInfo, label: Label) -> Notation:
    kinds = _kinds(field.annotation)
    if kinds == {_PAIRS}:
        return PAIRS
    if not kinds <= {int, float, str, list}:
        raise TypeError(f"No field can show {key}: make it numbers, text, a switch or a table of those.")
    if list in kinds:
        return NUMBERS if kinds == {list} else NUMBERS_OR_TEXT
    if str in kinds:
        return TEXT if kinds == {str} else NUMBER_OR_WORD
    return PERCENT if label.is_percent else NUMBER


def _table_of(field: FieldInfo) -> type[BaseModel] | None:
    kind = next(iter(_kinds(field.annotation)))
    return kind if get_origin(kind) is None and issubclass(kind, BaseModel) else None


def add_key(form: Form, key: str, field: FieldInfo, when: Condition | None = None) -> None:
    label = label_of(field)
    assert label is not None  # the settings refuse a registered key without one
    if label.choices or bool in _kinds(field.annotation):
        choices: list[tuple[Any, str]] = list(label.choices.items()) or [(False, "No"), (True, "Yes")]
        if field.default is None:
            choices[0] = None, choices[0][1]
        form.choice(label.text, key, dict(choices), label.tip, when)
    else:
        notation = _notation(key, field, label)
        form.text(label.text, key, empty=label.empty, tip=label.tip, notation=notation, when=when)


def _table_fold(form: Form, key: str, table: type[BaseModel], title: Label) -> Fold:
    required = list[MemberField]()
    for name, member in table.model_fields.items():
        label = label_of(member) or Label(name.replace("_", " ").capitalize())
        field = MemberField(form.controller, f"{key}.{name}", _notation(key, member, label), label.empty)
        required += [field] * member.is_required()
        field.required = required
        form.add(label.text, field, f"{key}.{name}", label.tip)
    form.model.wording.register(key, title.text)
    fold = Fold(title.text, form)
    fold.heading.setToolTip(title.tip)
    return fold


def add_parts(step: WindowStep, main: Form, expert: Form | None = None) -> list[Fold]:
    """Adds the fields that go among the step's own, and gives the folds of the others."""
    folds = []
    for part in (part for part in PARTS if part.step == step and part.model_fields):
        form = Form(main.controller) if part.is_folded else main
        if part.is_folded and not all(map(_table_of, part.model_fields.values())):
            folds.append(Fold(part.label, form))
        if part.label.lower().endswith(part.table):
            main.model.wording.register(f"[{part.table}]", part.label)
        for name, field in part.model_fields.items():
            key, label = f"{part.table}.{name}", label_of(field)
            if label and (table := _table_of(field)):
                folds.append(_table_fold(Form(main.controller), key, table, label))
            else:
                add_key(expert if expert and label and label.is_expert else form, key, field)
    return folds

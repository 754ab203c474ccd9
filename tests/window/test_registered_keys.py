"""The fields that the window makes for the keys of parts."""

from typing import Annotated, Literal

import pytest
from pydantic import Field
from pydantic.fields import FieldInfo

from engine.label import Label
from gui.forms.registered import add_key
from gui.forms.values import NUMBER, NUMBER_OR_WORD, NUMBERS, NUMBERS_OR_TEXT, PAIRS, TEXT


class Notations(list):
    """Stands for a form."""

    def text(self, label, key, *, notation, **_):
        self.append(notation)


def notation_of(annotation):
    form = Notations()
    add_key(form, "noise.dwellings", FieldInfo.from_annotation(Annotated[annotation, Label("Dwellings")]))
    return form.pop()


@pytest.mark.parametrize(
    ("annotation", "notation"),
    [
        (int, NUMBER),
        (Annotated[float, Field(gt=0)] | None, NUMBER),
        (Annotated[list[Annotated[float, Field(gt=0)]], Field(min_length=2)] | None, NUMBERS),
        (Literal["rotor", "tip"] | None, TEXT),
        (float | Literal["rotor", "tip"], NUMBER_OR_WORD),
        (float | list[float] | str | None, NUMBERS_OR_TEXT),
        (list[list[float]] | None, PAIRS),
    ],
)
def test_a_key_is_typed_in_the_notation_of_its_type(annotation, notation):
    assert notation_of(annotation) is notation


@pytest.mark.parametrize("annotation", [list[str], dict[str, float]], ids=str)
def test_a_key_that_no_field_can_show_fails_loudly(annotation):
    with pytest.raises(TypeError, match=r"No field can show noise\.dwellings"):
        notation_of(annotation)

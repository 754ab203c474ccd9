"""Adds the keys of the registered parts and wake models to the project's own."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Annotated, Any, Literal, TypeVar, cast, get_args, get_type_hints

from pydantic import create_model
from pydantic.fields import FieldInfo

from engine.label import Label as Label
from engine.wakes.base import WakeModel
from engine.wakes.registry import WAKE_MODELS
from engine.wakes.superposition import SUPERPOSITIONS
from ridgewind.base.section import Section
from ridgewind.parts.registry import PARTS

Table = TypeVar("Table", bound=Section)
WAKE_LABELS = {name: model.label for name, model in WAKE_MODELS.items()}


def label_of(field: FieldInfo) -> Label | None:
    return next((item for item in field.metadata if isinstance(item, Label)), None)


def wake_keys(model: str) -> list[str]:
    """The keys that a wake model takes."""
    return [field.name for field in fields(cast(Any, WAKE_MODELS[model]))]


def wake_of(settings: Any) -> WakeModel:
    """The model that a [wake] table describes. Keys of other models are passed over."""
    given = {key: value for key in wake_keys(settings.model) if (value := getattr(settings, key)) is not None}
    return WAKE_MODELS[settings.model](**given).form()


def usual_superposition(settings: Any) -> str:
    return {kind: name for name, kind in SUPERPOSITIONS.items()}[wake_of(settings).superposition]


def with_part_keys(table: str) -> Callable[[type[Table]], type[Table]]:
    def decorate(section: type[Table]) -> type[Table]:
        for part in (part for part in PARTS if part.table == table):
            keys = {key: (field.annotation, field) for key, field in part.model_fields.items()}
            section = _extended(section, keys, part.__name__)
        return section

    return decorate


def with_part_tables(settings: type[Table]) -> type[Table]:
    """Adds the tables that only parts have."""
    for part in (part for part in PARTS if part.table in settings.model_fields):
        known = getattr(settings.model_fields[part.table].annotation, "model_fields", {})
        if not part.model_fields.keys() <= known.keys():
            raise TypeError(
                f"[{part.table}] takes no keys from parts, so {part.__name__} needs another table."
            )
    tables: dict[str, Any] = {}
    for name in dict.fromkeys(part.table for part in PARTS if part.table not in settings.model_fields):
        table = with_part_keys(name)(create_model(f"{name.title()}Settings", __base__=Section))
        tables[name] = table, table()
    return _subclass(settings, tables)


def with_wake_keys(section: type[Table]) -> type[Table]:
    """A key that is not set is None, so that each model gives its own default."""
    section = _subclass(
        section, {"model": (Literal[tuple(WAKE_MODELS)], section.model_fields["model"].default)}
    )
    known: dict[str, Any] = {}
    for name, model in WAKE_MODELS.items():
        hints, keys = get_type_hints(model, include_extras=True), {}
        for key in wake_keys(name):
            if known.get(key) is not hints[key]:
                kind, *metadata = get_args(hints[key])
                keys[key], known[key] = (Annotated[kind | None, *metadata], None), hints[key]
        section = _extended(section, keys, model.__name__)
    return section


def _extended(section: type[Table], keys: Mapping[str, Any], owner: str) -> type[Table]:
    if taken := sorted(keys.keys() & section.model_fields.keys()):
        raise TypeError(f"{owner} defines {', '.join(taken)}, which {section.__name__} has already.")
    section = _subclass(section, keys)
    if unlabelled := [key for key in keys if label_of(section.model_fields[key]) is None]:
        raise TypeError(f"{owner} gives {', '.join(unlabelled)} no Label, so the window cannot show it.")
    return section


def _subclass(section: type[Table], keys: Mapping[str, Any]) -> type[Table]:
    """Under the same name, so that it takes the section's place in its module, and can be pickled."""
    return cast(
        type[Table], create_model(section.__name__, __base__=section, __module__=section.__module__, **keys)
    )

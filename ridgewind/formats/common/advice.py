"""Tries a correction before it is advised, so that advice which is followed gives a plausible reading."""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import replace
from typing import Any, TypeVar

from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.formats.common.corrections import Corrections, as_toml
from ridgewind.formats.common.source import AnswerableError, Preview, Source

T = TypeVar("T")
_MOST_TRIALS = 8  # each reads the whole file
_is_trial = ContextVar("is_trial", default=False)


def advised(source: Source, read: Callable[[Source], T]) -> T:
    """What ``read`` gives. If it asks a question, that advises the first of its answers that works."""
    try:
        return read(source)
    except AnswerableError as question:
        if _is_trial.get():
            raise
        token = _is_trial.set(True)
        try:
            answer = _working_answer(source, read, question)
        finally:
            _is_trial.reset(token)
        raise question.advising(source, as_toml(answer)) from None


def _working_answer(source: Source, read: Callable[[Source], T], question: AnswerableError) -> dict[str, Any]:
    """An answer may raise a further question, whose answer is then added to it."""
    given, answers = source.corrections.model_dump(exclude={"file"}, exclude_defaults=True), question.answers
    for _ in range(_MOST_TRIALS):
        if not answers:
            break
        answer, *answers = answers
        corrections = _merged(given, answer)
        trial = replace(source, warnings=[], preview=Preview(), corrections=Corrections(**corrections))
        try:
            read(trial)
        except AnswerableError as further:
            fuller = [_merged(answer, one) for one in further.answers]
            answers = [one for one in fuller if one != answer] + answers
        except InputError:
            continue
        else:
            if all(warning.code != Code.UNIT_SUSPECT for warning in trial.warnings):
                return {key: corrections[key] for key in answer}
    return {}


def _merged(old: dict[str, Any], new: dict[str, Any]) -> dict[str, Any]:
    return old | {key: old.get(key, {}) | one if isinstance(one, dict) else one for key, one in new.items()}

"""The one error for a user's mistake."""

from collections.abc import Iterable, Sequence
from difflib import get_close_matches


class InputError(Exception):
    """Something in the user's files or settings. The message names it, the cause and the cure."""


class OpenQuestionError(InputError):
    """A file can be read in more than one way. The message names the correction that settles it."""

    def __init__(self, finding: str = "", cure: str = "", is_readable: bool = False) -> None:
        """``is_readable`` says that every value was read, and only their meaning is open."""
        super().__init__(f"{finding} {cure}" if cure else finding)
        self.finding, self.cure, self.is_readable = finding, cure, is_readable


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or all of them."""
    choices = list(known)
    nearest = get_close_matches(word.lower(), [choice.lower() for choice in choices], n=1)
    if nearest:
        return f'Did you mean "{next(choice for choice in choices if choice.lower() == nearest[0])}"?'
    return f"Choose from: {', '.join(choices)}."


def listed(names: Sequence[str], most: int = 8) -> str:
    """In quotation marks, and not so many as to bury the message."""
    shown = ", ".join(f'"{name[:60]}"' for name in names[:most])
    return shown + f" and {len(names) - most:,} more" * (len(names) > most)

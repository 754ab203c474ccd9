"""A file that is being read, with the user's corrections and what has been learnt of it."""

import tomllib
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from pyproj import CRS

from ridgewind.base.codes import Code
from ridgewind.base.crs import named_crs
from ridgewind.base.errors import InputError, OpenQuestionError, suggestion
from ridgewind.base.files import read_bytes
from ridgewind.base.notices import Notice
from ridgewind.formats.common import packed
from ridgewind.formats.common.corrections import Corrections, quoted
from ridgewind.formats.common.quantities import Quantity, unit_name
from ridgewind.formats.common.text import as_text

#: How the sentence that advises a correction starts.
CURE_START = "To settle it, add [[imports]]"


class UsedColumn(NamedTuple):
    number: int  # from 1
    unit: str


@dataclass
class Preview:
    """The top of a table. It is filled in as reading goes on, so a table that is refused has one too."""

    headings: list[str] = field(default_factory=list)
    rows: list[list[str]] = field(default_factory=list)
    used: dict[str, UsedColumn] = field(default_factory=dict)  # by the quantity's key
    sheets: list[str] = field(default_factory=list)
    layers: list[str] = field(default_factory=list)
    turbines: list[str] = field(default_factory=list)
    #: The parts of a table that could be kept alone, such as stations, each as the correction ``rows``.
    row_choices: list[dict[str, str]] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Source:
    path: Path
    warnings: list[Notice] = field(default_factory=list)
    corrections: Corrections = field(default_factory=Corrections)
    preview: Preview = field(default_factory=Preview)
    setting: str = ""  # the project's key that names the file, if one does
    #: Of each sheet. Several readers weigh the same table, which is read only once for them.
    first_lines: list[list[str]] = field(default_factory=list)

    @property
    def suffix(self) -> str:
        """Of the file inside, if it is packed."""
        return Path(self._member or self.path.name.lower().removesuffix(".gz")).suffix.lower()

    @property
    def is_gzipped(self) -> bool:
        return self.path.suffix.lower() == ".gz"

    @cached_property
    def _zipped_texts(self) -> list[str]:
        with suppress(InputError):  # the zip's own reader says what is wrong
            return packed.texts_in_zip(self.path) if self.path.suffix.lower() == ".zip" else []
        return []

    @property
    def _member(self) -> str:
        chosen, names = self.corrections.layer, self._zipped_texts
        return chosen if chosen and chosen in names else next(iter(names), "")

    @property
    def invites_correction(self) -> bool:
        return any(warning.cure for warning in self.warnings)

    def probe(self) -> "Source":
        """The same file, for a look that leaves no warnings here."""
        return replace(self, warnings=[], preview=Preview())

    def head(self, size: int = 4096) -> bytes:
        """The first bytes, without the zeros that UTF-16 puts between plain letters."""
        return self._bytes(size).replace(b"\x00", b"")

    def content(self) -> bytes:
        """The whole file, unpacked."""
        chosen, names = self.corrections.layer, self._zipped_texts
        if names and chosen and chosen not in names:
            raise self.fault(f'it holds no "{chosen}". {suggestion(chosen, names)}')
        if len(names) > 1:
            self.preview.layers = names
            if not chosen:
                self.warn(Code.PART_CHOSEN, f'of its {len(names)} files, the largest, "{names[0]}", is read.')
        return self._bytes(None)

    def _bytes(self, most: int | None) -> bytes:
        if self._member:
            return packed.unzipped(self.path, self._member, most)
        return (packed.gunzipped if self.is_gzipped else read_bytes)(self.path, most)

    def text(self) -> str:
        return as_text(self.content(), self.path, self.warnings, self.corrections.encoding, self.setting)

    def crs(self, stated: CRS | None) -> CRS | None:
        name = self.corrections.crs
        return (
            stated if name is None else named_crs(name, f"The coordinate system given for {self.path.name}")
        )

    def unit(self, quantity: Quantity) -> float | None:
        """That the user gives, as a multiple of the usual one."""
        name = self.corrections.units.get(quantity.key)
        return None if name is None else quantity.units[unit_name(name)]

    def warn(self, code: Code, text: str, setting: str = "", correction: str = "") -> None:
        """It concerns the file's own key, unless ``setting`` is given. ``correction`` is a line of TOML."""
        notice = Notice(code, text, setting or self.setting, self.cure(correction))
        if (warning := notice.prefixed(f"{self.path.name}: ")) not in self.warnings:
            self.warnings.append(warning)

    def fault(self, text: str) -> InputError:
        return InputError(f"{self.path}: {text}")

    def question(
        self, text: str, *corrections: str, is_readable: bool = False, otherwise: str = ""
    ) -> "AnswerableError":
        """Each correction is a line of TOML, the likeliest first. ``otherwise`` puts one into words."""
        question = AnswerableError(
            f"{self.path}: {text}", self.cure(next(iter(corrections), otherwise)), is_readable
        )
        question.answers = [tomllib.loads(f"answer = {{ {one} }}")["answer"] for one in corrections]
        question.otherwise = otherwise
        return question

    def cure(self, correction: str) -> str:
        return correction and f"{CURE_START} with file = {quoted(self.path.name)} and {correction}."


class AnswerableError(OpenQuestionError):
    """With the corrections that may settle it, which `advice.advised` tries."""

    answers: list[dict[str, Any]]
    otherwise: str

    def advising(self, source: Source, correction: str) -> OpenQuestionError:
        return OpenQuestionError(self.finding, source.cure(correction or self.otherwise), self.is_readable)

"""Tells whether a column's heading names a quantity, and in what unit and at what height."""

import re
from functools import lru_cache
from itertools import chain

from ridgewind.formats.common.phrases import Phrase, Vocabulary, is_figure, phrase_of, plain, without_unit
from ridgewind.formats.common.quantities import LATITUDE, LONGITUDE, PLACES, Match, Quantity, X, Y

#: Of a sensor whose heading has words that are not known.
DOUBTFUL_RANK = 50
# Beside a name, or in brackets, these say something other than the unit.
_NOTES = (
    "utm wgs epsg etrs nad gda mga osgb zone grid decimal coord coordinate n s e w north south east west "
    "agl asl amsl msl a g l above ground level sea navd ngvd ahd odn aod nap egm u nn nhn optional "
    "approx true blowing to towards"
)
_UNREAD_UNITS = re.compile(r"f(ee|oo)t|ft|yard|yd|mile|^mi$|chain|link|^[dm]m$|gon|grad|sec|^min")


@lru_cache(maxsize=16_384)
def match(heading: str, quantity: Quantity) -> Match | None:
    """Whether a column's heading names a quantity, and in what unit."""
    phrase = phrase_of(heading, quantity.is_sensor)
    if quantity.vocabulary and (found := _by_vocabulary(phrase, quantity, quantity.vocabulary)):
        return found
    unit, notes = _bracketed_unit(phrase, quantity)
    if quantity.vocabulary and notes & quantity.vocabulary.sets[3]:
        return None
    outside = re.sub(r"[(\[{][^)\]}]*[)\]}]", " ", plain(heading).lower())
    words, names = re.findall(r"[^\W_]+", outside), quantity.names.split()
    for cut in range(len(words), 0, -1):
        name, tail = "".join(words[:cut]), phrase_of(" ".join(words[cut:]), False)
        if name in names:
            suffix, rest = without_unit(tail.words, quantity.units)
            if not rest or (quantity in PLACES and _is_note(rest)):
                own = name if name in quantity.units else ""  # such as a bare "kW"
                return Match(names.index(name), unit or suffix or own, phrase.height_m)
    joined = "".join(words)  # as in "HubHeightM"
    for rank, name in enumerate(names):
        if len(name) > 2 and joined.startswith(name) and joined[len(name) :] in quantity.units:
            return Match(rank, joined[len(name) :])
    return None


def names_another(heading: str, quantity: Quantity) -> bool:
    """Such as "Gust" or "Temperature", whose values may look like a wind speed's."""
    phrase, vocabulary = phrase_of(heading), quantity.vocabulary or Vocabulary("")
    parts = {part for word in chain(phrase.words, *phrase.notes) for part in vocabulary.parts_of(word)}
    return bool(parts & vocabulary.sets[3])


def described(heading: str, quantity: Quantity) -> Match:
    """The unit and the height in a heading that the user chose, whatever its name."""
    phrase = phrase_of(heading, quantity.is_sensor)
    found = match(heading, quantity) or Match(0, "", phrase.height_m)
    unit = (
        found.unit or _bracketed_unit(phrase, quantity)[0] or without_unit(phrase.words, quantity.units, 1)[0]
    )
    return Match(-1, unit, found.sensor_height_m)


def _is_note(words: tuple[str, ...]) -> bool:
    return any(word in _NOTES.split() for word in words) and all(
        word in _NOTES.split() or is_figure(word) for word in words
    )


def _bracketed_unit(phrase: Phrase, quantity: Quantity) -> tuple[str, set[str]]:
    """The unit, which may be unknown, and the other words in brackets."""
    fillers, vetoes = quantity.vocabulary.sets[1::2] if quantity.vocabulary else (frozenset(), frozenset())
    unit, others = "", set[str]()
    for note in phrase.notes if quantity.units else ():
        own, rest = without_unit(note, quantity.units)
        others.update(rest)
        if quantity in (X, Y, LONGITUDE, LATITUDE):  # coordinate systems have countless names
            is_understood = not any(map(_UNREAD_UNITS.search, rest))
        else:
            is_understood = all(word in _NOTES.split() or word in fillers or word in vetoes for word in rest)
            is_understood |= rest == ("1",) or _is_note(rest)
        if not is_understood:
            return "".join(note), others
        unit = unit or own
    return unit, others


def _by_vocabulary(phrase: Phrase, quantity: Quantity, vocabulary: Vocabulary) -> Match | None:
    """Such as "Spd80mN", "Ch1_Anem_80.00m_N_Avg_m/s" or "wind speed at 100m (m/s)"."""
    marks, fillers, letters, vetoes = vocabulary.sets
    unit, notes = _bracketed_unit(phrase, quantity)
    suffix, words = without_unit(phrase.words, quantity.units, start=1)
    numbers = [float(word.replace(",", ".")) for word in words if is_figure(word)]
    names = {part for word in words if not is_figure(word) for part in vocabulary.parts_of(word)}
    if numbers and not quantity.is_sensor:
        return None
    # A small bare number counts the sensors; a larger one is a height, or beyond that a level of pressure.
    heights = [number for number in numbers if 10 <= number <= (500 if vetoes else 200)]
    height_m = phrase.height_m or (heights[0] if len(heights) == 1 else None)
    unit, unknown = unit or suffix, names - marks - fillers
    if not names & marks:
        is_lettered = (
            len(unknown) == 1 and unknown <= letters and (height_m or names & {"hub", "avg", "mean", "wind"})
        )
        is_bare = "wind" in names and not unknown and bool(vetoes) and unit in quantity.units
        return Match(1, unit, height_m) if (is_lettered or is_bare) and not notes & vetoes else None
    if (unknown | notes) & vetoes or any(re.search("std|max|gust", word) for word in unknown):
        return None
    if not vetoes:
        return None if unknown or any(number > 200 for number in numbers) else Match(0, unit, height_m)
    may_be_minimum = phrase.states_period and not (names | notes) & {"avg", "average", "mean"}
    if not (unknown or may_be_minimum or len(numbers) > 1) and (not unit or unit in quantity.units):
        return Match(0, unit, height_m)
    is_labelled = all(len(word) <= 2 for word in unknown)  # as the sensor "speed_k1" is
    is_of_wind = (
        height_m or is_labelled or any(name.startswith(("wind", "vind", "ws", "wd")) for name in names)
    )
    return Match(DOUBTFUL_RANK, unit, height_m) if is_of_wind and len(unknown) <= 4 else None

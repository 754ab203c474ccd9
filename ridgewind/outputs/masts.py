"""The further masts and the cross-predictions, in words and rounded figures."""

from collections.abc import Iterator, Sequence

from ridgewind.inputs.load import Inputs
from ridgewind.inputs.wind.mast import coordinates_text
from ridgewind.inputs.wind.masts import CrossPrediction
from ridgewind.outputs.long_term import treatment

TITLE = "Cross-predictions: the error of each mast's mean speed, as the flow model has it from the others"


def table(predictions: Sequence[CrossPrediction]) -> tuple[list[str], list[Sequence[str]]]:
    """Headings, and a row for each mast."""
    numbers = range(1, len(predictions) + 1)
    headings = ["Mast", "Height (m)", "Mean (m/s)", "From all others", *(f"From M{one}" for one in numbers)]
    rows: list[Sequence[str]] = [
        [
            f"M{number}: {one.name}",
            f"{one.height_m:g}",
            f"{one.mean_ms:.2f}",
            f"{one.error:+z.1%}",
            *(
                "–" if source == number else f"{speed_ms / one.mean_ms - 1:+z.1%}"
                for source, speed_ms in zip(numbers, one.predicted_by_each_ms, strict=True)
            ),
        ]
        for number, one in zip(numbers, predictions, strict=True)
    ]
    return headings, rows


def assumptions(inputs: Inputs) -> Iterator[tuple[str, str]]:
    """The report's rows on the further masts."""
    further = [one for one in inputs.named_masts if not one.wind.is_main]
    for one in further:
        mast, climate = one.wind.mast, one.wind.climate
        yield (
            one.name,
            f"A mean of {climate.mean_speed_ms:.2f} m/s at {mast.height_m:g} m "
            f"at the mast at {coordinates_text(inputs.site, (mast.x, mast.y))}. {treatment(one.data)}",
        )
    if further:
        yield (
            "Masts",
            "The flow carries each one's wind to a turbine, weighted by the inverse square of its distance.",
        )

"""The masts' cross-predictions in words and rounded figures."""

from collections.abc import Sequence

from ridgewind.inputs.wind.masts import CrossPrediction

TITLE = "Cross-predictions: the error of each mast's mean speed, as the flow model has it from the others"


def table(predictions: Sequence[CrossPrediction]) -> tuple[list[str], list[Sequence[str]]]:
    """Headings, and a row for each mast."""
    numbers = range(1, len(predictions) + 1)
    headings = ["Mast", "Height (m)", "Mean (m/s)", "From all others", *(f"From {one}" for one in numbers)]
    rows: list[Sequence[str]] = [
        [
            f"{number}: {one.name}",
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

"""When noise-reduced modes run, and whether a turbine may be stopped."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from engine.label import Label
from ridgewind.parts.base import Context, FlowPart, Piece


def _night(hours: list[float]) -> list[float]:
    if len(hours) != 2 or not all(0 <= hour <= 24 for hour in hours) or hours[0] % 24 == hours[1] % 24:
        raise ValueError("must be its start and its end, two different hours from 0 to 24, as in [22, 6]")
    return hours


class ModeSchedule(FlowPart):
    """It builds nothing. The turbines' curves follow its keys, and so does all that rests on the flow."""

    table, label, step = "noise", "Noise-reduced modes", "Permits"

    modes: Annotated[
        Literal["always", "night"],
        Label(
            "Modes run",
            "If only at night, the noise limit holds at night, and the day's limit in the standard mode.",
            choices={"always": "At all hours", "night": "At night"},
        ),
    ] = "always"
    night_hours: Annotated[
        list[float],
        AfterValidator(_night),
        Label("Night (from, to)", "The hours at which it starts and ends, such as 22, 6."),
    ] = Field(default=[22.0, 6.0])
    allow_stop: Annotated[
        bool, Label("Turbines may be stopped", "In the hours of the modes, where that loses the least yield.")
    ] = False

    def build(self, context: Context) -> Iterator[Piece]:
        return iter(())

    def describe(self) -> str:
        sentences = [f"They run {self.when}."] * (self.modes == "night")
        return " ".join(sentences + [f"A turbine may be stopped {self.when}."] * self.allow_stop)

    @property
    def share(self) -> float:
        """Of the hours, in which the modes run."""
        start, end = self.night_hours
        return (end - start) % 24 / 24 if self.modes == "night" else 1.0

    @property
    def when(self) -> str:
        start, end = ("{:02}:{:02}".format(*divmod(round(60 * hour), 60)) for hour in self.night_hours)
        return f"from {start} to {end}" if self.modes == "night" else "at all hours"

"""The topics of a permit. The report's chapters, their files and the terminal's tables follow this list."""

from ridgewind.outputs.permits.flicker import FLICKER
from ridgewind.outputs.permits.limit_costs import LIMIT_COSTS
from ridgewind.outputs.permits.modes import MODES
from ridgewind.outputs.permits.noise import NOISE
from ridgewind.outputs.permits.receptors import RECEPTORS
from ridgewind.outputs.permits.suitability import SUITABILITY
from ridgewind.outputs.permits.topic import Topic
from ridgewind.outputs.permits.visibility import VISIBILITY

TOPICS: tuple[Topic, ...] = (
    RECEPTORS,
    LIMIT_COSTS,
    NOISE,
    MODES,
    FLICKER,
    VISIBILITY,
    SUITABILITY,
)

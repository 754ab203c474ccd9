"""The wake models. The project's keys, the window's form and the kernels' dispatch follow from this list."""

from engine.wakes.base import WakeModel
from engine.wakes.chen import ChenParticle
from engine.wakes.gaussian import Gaussian
from engine.wakes.jensen import Jensen
from engine.wakes.niayifar import Niayifar
from engine.wakes.particle import Particle

WAKE_MODELS: dict[str, type[WakeModel]] = {
    model.name: model for model in (Particle, Niayifar, Jensen, Gaussian)
}
#: With those that have no name of their own, but that a model's settings choose.
WAKE_FORMS: tuple[type[WakeModel], ...] = (*WAKE_MODELS.values(), ChenParticle)

"""The way from the yield after wakes to the net yield."""

from ridgewind.base.codes import Code
from ridgewind.base.notices import Notice
from ridgewind.inputs.load import Inputs
from ridgewind.project.losses import LossSettings
from ridgewind.studies.results import Loss


def losses_of(settings: LossSettings, aep_mwh: float, stopped_mwh: float = 0.0) -> tuple[Loss, ...]:
    """After the stops against flicker, each category that is set takes its share of what is left."""
    losses = [Loss("flicker_shutdown", stopped_mwh / aep_mwh, stopped_mwh, {})] if stopped_mwh else []
    left_mwh = aep_mwh - stopped_mwh
    for name, share in settings.shares.items():
        if share:
            stated = getattr(settings, name)
            losses.append(
                Loss(name, share, left_mwh * share, dict(stated) if isinstance(stated, dict) else {})
            )
            left_mwh *= 1 - share
    return tuple(losses)


def loss_warnings(inputs: Inputs, net_mwh: float) -> list[Notice]:
    share = inputs.project.settings.losses.shares["outside_wakes"]
    if not (share and len(inputs.neighbours.x)):
        return []
    text = (
        f"The neighbours' wakes are modelled, and losses.outside_wakes takes a further {100 * share:.3g}% "
        f"({net_mwh * share / (1 - share):,.0f} MWh). If it stands for the same farms, "
        "they are counted twice: keep it only for farms that the project does not list."
    )
    return [Notice(Code.LOSS_COUNTED_TWICE, text, "losses.outside_wakes")]

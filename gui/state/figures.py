"""The figures that stand on the map: the farm's, and those of one turbine."""

from gui.state.model import EVALUATING, Model
from gui.state.status import counted
from ridgewind.outputs import summary

_ILLUSTRATIVE = ["The wind is illustrative"]
_NO_MAST = ["The mast is not placed"]
_NO_LOSSES = ["No losses but wakes are set"]
_NO_OTHER_LOSSES = ["No other losses are set"]


def of_farm(model: Model) -> list[str]:
    result, count = model.result, counted(len(model.turbines), "turbine")
    if not model.turbines:
        return []
    if model.is_searching:
        return [f"{count}, searching…"]
    if model.estimate:
        net_mwh = sum(model.estimate.yields_mwh) * model.project.settings.losses.kept
        return [
            f"About {net_mwh:,.0f} MWh/year net",
            count,
            *_ILLUSTRATIVE * model.project.settings.wind.illustrative,
            *_NO_MAST * model.wind_location.lacks_mast,
            *_NO_LOSSES * (model.project.settings.losses.kept == 1),
        ]
    if result is None:
        return [count + ", computing…" * (EVALUATING in model.chores)]
    losses = f"{count}, wake loss {summary.wake_loss(result)}"
    lines = [f"{'Stale: ' * model.is_stale}{result.net_aep_mwh:,.0f} MWh/year net", losses]
    lines += [f"Noise modes take {summary.mode_loss(result)}"] * summary.has_modes(result)
    inputs = result._provenance.inputs
    return (
        lines
        + _ILLUSTRATIVE * inputs.project.settings.wind.illustrative
        + _NO_MAST * inputs.location.lacks_mast
        + (_NO_OTHER_LOSSES if summary.has_modes(result) else _NO_LOSSES) * (not result.losses)
    )


def of_turbine(model: Model, row: int) -> list[str]:
    turbine, result, estimate = model.turbines[row], model.result, model.estimate
    lines = [
        f"Turbine {turbine.id}: {turbine.type}, hub {turbine.hub_height_m:g} m{', locked' * turbine.locked}"
    ]
    if model.is_searching:
        return lines
    if estimate:
        lines.append(f"About {estimate.yields_mwh[row]:,.0f} MWh/year after wakes")
        if model.moving:
            lines.append(f"The farm changes by {estimate.gain_mwh:+z,.0f} MWh/year")
        if quieter := estimate.permits.need_quieter_modes:
            lines.append(f"{counted(len(quieter), 'receptor')} will need quieter modes, which cost yield")
    elif result and not model.moving:
        own = result.turbines[row]
        figures = f"{own.aep_mwh:,.0f} MWh/year and {own.mean_speed_ms:.2f} m/s, after wakes"
        lines.append("Stale: " * model.is_stale + figures)
        if own.mode or turbine.mode:
            lines.append(f"Mode: {own.mode or turbine.mode}{', pinned' * bool(turbine.mode)}")
        if own.iec_class and not model.is_stale:
            lines.append(f"Class {own.iec_class}: {own.suitability}")
    return lines

"""Whether an FMU behaves like a turbine, and its instances like separate turbines."""

from collections.abc import Iterator

import numpy as np

from windcosim.check.findings import Finding
from windcosim.check.trial_runs import CURVE_WINDS, STEP, Signals, TrialRuns
from windcosim.fmi import FmuError

_RESPONSE_TIME = 120.0
_TRACKING = 0.1
_NEAR_RATED = 0.9
_STILL_FALLING = 0.005  # of the set-point, in the last 10 s
# A small change of each command that a turbine should answer.
_NUDGES = {"pitch_setpoint": 0.1, "tip_speed_ratio_setpoint": 1.0, "yaw_setpoint": 0.3}


def follows_wind(trials: TrialRuns, curve: Signals) -> Iterator[Finding]:
    power = curve["power"]
    shown = ", ".join(f"{p / 1e6:.3g} MW at {v:g}" for v, p in zip(CURVE_WINDS, power, strict=True))
    if power[2] > 1.1 * power[0] >= 0:
        yield Finding("ok", f"Power follows the wind: {shown} m/s.")
    elif "torque_setpoint" in trials.fmu.commands:
        yield Finding("note", "Its power depends on the torque asked of it, so no curve is judged.")
    else:
        yield Finding("problem", f"Power does not rise with the wind: {shown} m/s.")


def nears_rated(trials: TrialRuns, curve: Signals) -> Iterator[Finding]:
    most, rated = curve["power"].max(), trials.fmu.descriptor.rated_power
    if most < _NEAR_RATED * rated and "torque_setpoint" not in trials.fmu.commands:
        yield Finding(
            "warning",
            f"Its power never nears the rated {rated / 1e6:.3g} MW: up to {CURVE_WINDS[-1]:g} m/s "
            f"it gives {most / 1e6:.3g} MW at most. Check `rated_power` and the units; if it is "
            "slow to start, give `settle`.",
        )


def start_up(trials: TrialRuns) -> Iterator[Finding]:
    """Tells a user whose FMU counts its own steps or time how far ahead of the run it is."""
    speed = CURVE_WINDS[1]
    if lead := trials.settling_time(speed):
        yield Finding(
            "note",
            f"At {speed:g} m/s it runs for {lead:g} s before time 0, to settle. With `settle: 0` "
            "its first step is the run's first.",
        )
    else:
        yield Finding("ok", "It needs no settling: its first step is the run's first.")


def follows_commands(trials: TrialRuns, curve: Signals) -> Iterator[Finding]:
    for role in trials.fmu.commands:
        if role == "power_setpoint":
            yield _follows_setpoint(trials, CURVE_WINDS[3], curve["power"][3] / 2)
            continue
        first = trials.first_commands[role]
        nudge = _NUDGES.get(role) or 0.1 * first or trials.fmu.descriptor.rated_power / 2000
        outputs = trials.run(np.full((101, 2), CURVE_WINDS[1]), **{role: [first, first + nudge]})
        if any(np.any(values[:, 0] != values[:, 1]) for values in outputs.values()):
            yield Finding("ok", f"It responds to {role}.")
        else:
            yield Finding("warning", f"No output responds to {role} within 10 s.")


def _follows_setpoint(trials: TrialRuns, speed: float, setpoint: float) -> Finding:
    wind = np.full((round(_RESPONSE_TIME / STEP) + 1, 1), speed)
    response = trials.run(wind, power_setpoint=setpoint)["power"]
    earlier, power = response[-200:-100].mean(), response[-100:].mean()
    outcome = (
        f"asked for {setpoint / 1e6:.3g} MW at {speed:g} m/s, "
        f"it gives {power / 1e6:.3g} MW after {_RESPONSE_TIME:g} s."
    )
    if abs(power - setpoint) < _TRACKING * setpoint:
        return Finding("ok", f"Power follows its set-point: {outcome}")
    if setpoint < power < earlier - _STILL_FALLING * setpoint:
        return Finding(
            "warning", f"Power is slow to follow its set-point, and still falls: {outcome}"
        )
    return Finding(
        "warning" if 0.2 * setpoint < power < 1.8 * setpoint else "problem",
        f"Power does not follow its set-point: {outcome} Check power_setpoint and its unit.",
    )


def independence(trials: TrialRuns) -> Iterator[Finding]:
    """Compares two instances side by side, in different winds, with each one on its own."""
    wind = np.array([7.0, 13.0]) + np.sin(np.arange(50) / 5)[:, None] * [1, -2]
    fresh = trials.with_libraries(private=True)
    alone = [fresh.run(wind[:, [column]]) for column in range(2)]
    if not _same(fresh.run(wind[:, :1]), alone[0]):
        yield Finding("warning", "Two runs on the same inputs differ, so results will not repeat.")
        return

    def independent(on: TrialRuns) -> bool:
        try:
            pair = on.run(wind)
        except FmuError:
            return False
        return all(_same({k: v[:, [n]] for k, v in pair.items()}, alone[n]) for n in range(2))

    if not independent(trials):
        copies_tried = trials.fmu.private_libraries or trials.fmu.further_libraries
        isolation = "process_each" if copies_tried else "library"
        advice = "" if trials.fmu.placement().alone else f" Give `isolation: {isolation}`."
        yield Finding("problem", f"Two instances are not independent: they share state.{advice}")
    elif trials.fmu.once_per_process:
        yield Finding("ok", "It allows one instance per process; kept apart, two stay independent.")
    elif trials.fmu.private_libraries and not independent(trials.with_libraries(private=False)):
        yield Finding(
            "warning",
            "Two instances in one library are not independent: they share global state. Each "
            "turbine gets its own copy of the library, which cures it; avoid `isolation: none`.",
        )
    else:
        yield Finding("ok", "Two instances stay independent.")


def _same(first: Signals, second: Signals) -> bool:
    """To within what is left over from settling, which lasts longer for a slower neighbour."""
    return all(
        np.allclose(values, second[name], rtol=0, atol=1e-4 * np.abs(values).max())
        for name, values in first.items()
    )

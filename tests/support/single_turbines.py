"""Turbines on their own, with no wakes between them, stepped through given winds."""

from functools import cache

import numpy as np

from windcosim import load_turbine
from windcosim.fmi import Fleet, with_variables
from windcosim.scenario import load_descriptor
from windcosim.turbine.steady import default_command

STEP = 0.1


@cache
def turbine(name):
    """A shipped turbine. With "/averaged" after its name, it is the one without blades."""
    descriptor = load_descriptor(name.removesuffix("/averaged"))
    if name.endswith("/averaged"):
        return load_turbine(descriptor.model_copy(update={"model": descriptor.averaged_model}))
    return load_turbine(descriptor)


def run(name, wind, *, step=STEP, parameters=None, turning=True, outputs=(), **commands):
    """Every signal, shaped like `wind`: (samples,), or (samples, runs) for several at once.

    A command is a number, or an array that broadcasts against `wind`. Without `turning`,
    the signals are their means over a revolution.
    """
    winds = np.asarray(wind, float).reshape(len(wind), -1)
    count = winds.shape[1]
    kind = turbine(name)
    schedule = {
        role: np.broadcast_to(commands.get(role, default_command(kind, role)), np.shape(wind))
        for role in (*kind.commands, *kind.fmu.switches)
    }
    schedule = {role: values.reshape(winds.shape) for role, values in schedule.items()}
    changes = np.any([np.diff(values, axis=0).any(axis=1) for values in schedule.values()], axis=0)
    starts = sorted({1, *(np.flatnonzero(changes) + 1)})
    parameters = (parameters or {}) | ({} if turning else {"turning": 0})
    fmus = with_variables([kind.fmu], outputs) * count
    with Fleet(fmus, step, parameters=[parameters] * count) as fleet:
        rows = np.empty((len(winds), len(fleet.signals), count))
        rows[:, 0] = winds
        for first, end in zip([0, *starts], [*starts, len(winds)], strict=True):
            for role, values in schedule.items():
                fleet.commands[role][:] = values[first]
            fleet.advance(rows[first:end]) if first else fleet.start(rows[0])
        return {name: rows[:, i].reshape(np.shape(wind)) for i, name in enumerate(fleet.signals)}


def profile(*points, step=STEP):
    """Straight lines between (time, value) points."""
    times, values = np.transpose(points)
    return np.interp(np.arange(round(times[-1] / step) + 1) * step, times, values)


def turbulence(mean, intensity, duration, seed=1, step=STEP):
    """Point wind with the Kaimal spectrum of IEC 61400-1."""
    count = round(duration / step)
    frequency = np.fft.rfftfreq(count, step)
    amplitude = (1 + 6 * frequency * 340.2 / mean) ** (-5 / 6)
    amplitude[0] = 0
    phase = np.random.default_rng(seed).uniform(0, 2 * np.pi, len(frequency))
    series = np.fft.irfft(amplitude * np.exp(1j * phase), count)
    return mean * (1 + intensity * series / series.std())


def worst_error(label, ours, expected):
    """The largest relative error. It is printed too, for `pytest -rP` and docs/turbines.md."""
    errors = np.asarray(ours) / np.asarray(expected) - 1
    print(f"{label}: {errors.min():+.2%} to {errors.max():+.2%}")
    return np.abs(errors).max()

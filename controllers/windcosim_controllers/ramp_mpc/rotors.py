"""What the design needs to know of each turbine, asked of its FMU."""

from collections.abc import Sequence

import numpy as np

from windcosim import Floats, InputError, Turbine

_RATIO_STEP = 0.25
_RATIOS = np.arange(0, 25.01, _RATIO_STEP)
_PITCHES = np.radians(np.concatenate([np.arange(0, 30.0), np.arange(30, 91.0, 4)]))
_NEARLY = 3e-3
_CALM = 0.1  # m/s


class Aerodynamics:
    """Rotors' power over wind, speed and pitch: the paper's P_av and Ψ. Speeds are the rotor's.

    Arguments have the sites on their last axis, or any shape if there is one site.
    """

    def __init__(self, turbines: Sequence[Turbine]) -> None:
        kinds = list(dict.fromkeys(turbines))
        self._kind = np.array([kinds.index(turbine) for turbine in turbines])
        self._radius = parameter(turbines, "rotorRadius")
        self._fine_pitch = parameter(turbines, "minPitch")
        self._torque = np.array([_probe_torque(kind) for kind in kinds])

    def over_pitch(self, wind: Floats, speed: Floats) -> Floats:
        """Power from the wind at each of a range of pitches, W, (..., pitches)."""
        wind = np.maximum(wind, _CALM)
        position = np.minimum(self._radius * np.maximum(speed, 0) / wind, _RATIOS[-1]) / _RATIO_STEP
        row = np.minimum(position.astype(int), len(_RATIOS) - 2)
        slower, faster = self._torque[self._kind, row], self._torque[self._kind, row + 1]
        torque = slower + (position - row)[..., None] * (faster - slower)
        return torque * (wind * wind * np.maximum(speed, 1e-3))[..., None]

    def available(self, wind: Floats, speed: Floats) -> Floats:
        """P_av: the power at the best pitch, W."""
        return self.over_pitch(wind, speed).max(axis=-1)

    def pitch(self, over_pitch: Floats, power: Floats) -> Floats:
        """Ψ: the pitch, on the side towards feather, at which each site takes `power`."""
        sites, best = np.arange(len(power)), over_pitch.argmax(axis=1)
        enough = (over_pitch <= power[:, None]) & (np.arange(len(_PITCHES)) >= best[:, None])
        enough[:, -1] = True
        after = enough.argmax(axis=1)
        before = np.maximum(after - 1, best)
        more, less = over_pitch[sites, before], over_pitch[sites, after]
        blend = np.clip((more - power) / np.maximum(more - less, 1e-9), 0, 1)
        spilling = _PITCHES[before] + blend * (_PITCHES[after] - _PITCHES[before])
        # A mean of the nearly best pitches, which does not hop between two that are equally good.
        most = over_pitch[sites, best]
        merit = np.maximum(over_pitch - (most - _NEARLY * np.abs(most) - 1e-9)[:, None], 0)
        return self._fine_pitch + np.where(power < most, spilling, merit @ _PITCHES / merit.sum(1))


class Rotors:
    """Each site's constants as arrays, with speeds, torques and inertia on the slow shaft."""

    def __init__(self, turbines: Sequence[Turbine], speed_limit: float) -> None:
        self.aerodynamics = Aerodynamics(turbines)
        self.gear_ratio = gear = parameter(turbines, "gearRatio")
        self.inertia = parameter(turbines, "rotorInertia")
        self.inertia += gear**2 * parameter(turbines, "generatorInertia")
        self.efficiency = parameter(turbines, "generatorEfficiency")
        self.rated_power = parameter(turbines, "ratedPower")
        self.rated_speed = parameter(turbines, "ratedRotorSpeed")
        self.min_speed = parameter(turbines, "torqueStartSpeed") / gear
        self.max_speed = speed_limit * self.rated_speed
        self.max_torque = gear * parameter(turbines, "maxGeneratorTorque")
        self.max_torque_rate = gear * parameter(turbines, "maxTorqueRate")
        self.torque_lag = parameter(turbines, "generatorLag")
        self.tower_period = 2 * np.pi / parameter(turbines, "towerFrequency")
        self.cut_out = parameter(turbines, "cutOutWindSpeed")
        self.feathered = parameter(turbines, "maxPitch")
        self.rated_kinetic = self.kinetic(self.rated_speed)

    def kinetic(self, speed: Floats) -> Floats:
        return 0.5 * self.inertia * speed**2

    def best_point(self, wind: Floats, demand: float) -> tuple[Floats, Floats, float]:
        """The pitch and torque for the most steady power within ratings and demand, and its sum."""
        speeds = np.linspace(self.min_speed, np.minimum(self.rated_speed, self.max_speed), 40)
        available = self.aerodynamics.available(wind, speeds)
        speed = speeds[available.argmax(axis=0), np.arange(len(wind))]
        power = np.clip(available.max(axis=0), 0, self.rated_power / self.efficiency)
        power *= wind < self.cut_out
        power *= min(demand / max(self.efficiency @ power, 1.0), 1)
        over_pitch = self.aerodynamics.over_pitch(wind, speed)
        pitch = self.aerodynamics.pitch(over_pitch, power)
        pitch = np.where(wind < self.cut_out, pitch, self.feathered)
        return pitch, power / speed, float(self.efficiency @ power)


def parameter(turbines: Sequence[Turbine], name: str) -> Floats:
    for turbine in dict.fromkeys(turbines):
        if f"data.{name}" not in turbine.parameters:
            raise InputError(
                f"ramp_mpc designs from the parameter data.{name}, which '{turbine.name}' lacks. "
                "Set `turbine: nrel5mw_direct`, or name a like turbine as `design_turbine`."
            )
    return np.array([turbine.parameters[f"data.{name}"] for turbine in turbines], dtype=float)


def _probe_torque(turbine: Turbine) -> Floats:
    """Aerodynamic torque over wind squared, (tip-speed ratios, pitches)."""
    radius, rated_speed, fine_pitch = (
        parameter([turbine], name)[0] for name in ("rotorRadius", "ratedRotorSpeed", "minPitch")
    )
    # A wind so light that no ratio reaches overspeed, where the turbine would overrule the pitch.
    wind = radius * rated_speed / _RATIOS[-1]
    states = turbine.steady(
        wind,
        rotor_speed=np.maximum(_RATIOS[:, None], 1e-3) * wind / radius,
        pitch_setpoint=fine_pitch + _PITCHES,
        outputs=("aerodynamic_torque",),
    )
    return states["aerodynamic_torque"] / wind**2

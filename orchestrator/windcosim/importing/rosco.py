"""ROSCO's settings as those of our controller, and the steady curve that they imply."""

import numpy as np
from scipy.optimize import least_squares

from windcosim.core.arrays import Floats
from windcosim.importing.design import Fields, Notes, SteadyCurve
from windcosim.importing.input_file import InputFile
from windcosim.importing.rotor_table import RotorTable

_SCHEDULE_STEP = 0.25  # m/s
_GAIN_STEP = 0.02  # rad
_LEFT_OUT = {
    "IPC_ControlMode": "individual pitch control",
    "Flp_Mode": "flap control",
    "TD_Mode": "tower damper",
    "TRA_Mode": "avoidance of the tower's resonance",
    "Fl_Mode": "floating feedback",
    "F_GenSpdNotch_N": "notch filters",
    "F_NotchType": "notch filters",
    "PRC_Mode": "power reference control",
    "AWC_Mode": "active wake control",
    "OL_Mode": "open-loop control",
    "PF_Mode": "pitch faults",
    "SD_Mode": "shutdown",
    "SU_Mode": "start-up",
}


class Rosco:
    """`plant` has the rotor's radius, the gear ratio, the air's density and the efficiency."""

    def __init__(self, discon: InputFile, table: RotorTable, plant: Fields, gearbox: float) -> None:
        self._discon, self._table, self._plant = discon, table, plant
        self._gearbox = gearbox
        """Its efficiency. Our gearbox has no losses, so torques are those ahead of them."""
        mode = discon.number("VS_ControlMode")
        # Before VS_ConstPower came, odd modes held the power, and modes 2 and 3 tracked the ratio.
        modern = "VS_ConstPower" in discon
        self._tracks_ratio = mode == 2 or (mode == 3 and not modern)
        self._holds_power = discon.number("VS_ConstPower") if modern else mode % 2
        for name, off in [
            ("PC_ControlMode", not discon.number("PC_ControlMode", 1)),
            ("VS_FBP", discon.number("VS_FBP", 0)),
            ("VS_ControlMode", modern and not mode),
        ]:
            if off:
                raise discon.error(name, "must give a variable-speed, pitch-regulated turbine.")
        self._fine = discon.number("PC_FinePit")
        self._rated_speed = discon.positive("PC_RefSpd")
        self._top_speed = min(discon.positive("VS_RefSpd"), self._rated_speed)
        self._least_speed = max(discon.number("VS_MinOMSpd"), 0.1 * self._rated_speed)
        if self._least_speed > 0.9 * self._top_speed:
            raise discon.error("VS_MinOMSpd", "must be well below the rated speed.")
        self._rated_power = discon.positive("VS_RtPwr")
        if not self._holds_power:
            held = self._torque("VS_RtTq") * self._rated_speed * plant["generatorEfficiency"]
            self._rated_power = (
                self._rated_power if abs(held / self._rated_power - 1) < 0.005 else held
            )
        listed = next((name for name in ("WE_FOPoles_v", "PS_WindSpeeds") if name in discon), None)
        winds = discon.numbers(listed) if listed else np.empty(0)
        self._states_range = len(winds) > 2 and 0 < winds[0] < winds[-1]
        self._range = (winds[0], winds[-1]) if self._states_range else (3.0, 25.0)

    def fields(self, notes: Notes) -> Fields:
        discon = self._discon
        ratio, gain = self._best_ratio()
        rate = discon.positive("PC_MaxRat")
        fields = {
            "optimalTipSpeedRatio": ratio,
            "ratedPower": self._rated_power,
            "ratedGeneratorSpeed": self._rated_speed,
            "cutInWindSpeed": self._range[0],
            "cutOutWindSpeed": self._range[1],
            "maxGeneratorTorque": max(self._torque("VS_MaxTq"), self._torque("VS_RtTq")),
            "maxTorqueRate": self._torque("VS_MaxRat"),
            "minPitch": self._fine,
            "maxPitchRate": rate,
            # ROSCO holds its least and its rated speed with a PI loop. Steep lines stand for it.
            "torqueStartSpeed": 0.96 * self._least_speed,
            "region2Speed": 1.01 * self._least_speed,
            "region2Gain": gain,
            "region3Speed": min(self._top_speed, 0.995 * self._rated_speed),
            "speedFilterFrequency": discon.positive("F_LPFCornerFreq"),
            # Within the pitch drive's rate, and slow enough for a heavy rotor to follow.
            "stopPitchRate": min(0.75 * rate, 0.04 * self._rated_speed / self._plant["gearRatio"]),
        }
        fields["startPitchRate"] = fields["stopPitchRate"] / 3
        if yaw_rate := discon.number("Y_Rate", 0):
            fields["maxYawRate"] = yaw_rate
        self._say(notes)
        return fields | self._actuator()

    def filter_damping(self) -> float | None:
        second_order = self._discon.number("F_LPFType", 1) == 2
        return self._discon.positive("F_LPFDamping") if second_order else None

    def pitch_schedule(self) -> Floats | None:
        if not self._discon.number("PS_Mode", 0):
            return None
        listed = self._discon.numbers("PS_WindSpeeds")
        winds = np.arange(listed[0], listed[-1] + _SCHEDULE_STEP, _SCHEDULE_STEP)
        extra = self._least_pitch(winds) - self._fine
        winds = winds if len(winds) > 1 else winds + np.arange(2)
        return np.column_stack(np.broadcast_arrays(winds, extra.round(5))) if extra.any() else None

    def steady_curve(self) -> SteadyCurve:
        """ROSCO's own operating points, worked out from the table alone."""
        table, plant = self._table, self._plant
        wind = np.arange(np.ceil(self._range[0]), np.floor(self._range[1]) + 1)
        per_ratio = wind * plant["gearRatio"] / plant["rotorRadius"]
        least = np.degrees(self._least_pitch(wind))
        best = self._best_ratio()[0] if self._tracks_ratio else self._balanced_ratio(least)
        ratio = np.clip(best * per_ratio, self._least_speed, self._top_speed) / per_ratio
        offered = plant["generatorEfficiency"] * self._disc() * wind**3
        power = np.clip(offered * table.at(table.power, ratio, least), 0, self._rated_power)
        at_rated = self._rated_speed / per_ratio
        pitches = np.linspace(least, 60, 6000)
        enough = offered * table.at(table.power, at_rated, pitches) >= self._rated_power
        pitch = np.where(enough, pitches, least).max(axis=0)
        ratio = np.where(enough.any(axis=0), at_rated, ratio)
        return SteadyCurve(wind, power, table.at(table.thrust, ratio, pitch))

    def _torque(self, name: str) -> float:
        return self._discon.positive(name) / self._gearbox

    def _disc(self) -> float:
        return 0.5 * self._plant["airDensity"] * np.pi * self._plant["rotorRadius"] ** 2

    def _gain(self, ratio: Floats, degrees: Floats) -> Floats:
        """The rotor's torque over the generator's speed squared."""
        lever = self._plant["rotorRadius"] / (ratio * self._plant["gearRatio"])
        return self._disc() * lever**3 * self._table.at(self._table.power, ratio, degrees)

    def _balanced_ratio(self, degrees: Floats) -> Floats:
        """At which the rotor balances the quadratic torque law."""
        ratios = np.linspace(self._table.ratios[0], self._table.ratios[-1], 5000)[:, None]
        driving = self._gain(ratios, degrees) >= self._torque("VS_Rgn2K")
        return np.where(driving, ratios, ratios[0]).max(axis=0)

    def _best_ratio(self) -> tuple[float, float]:
        """The tip-speed ratio below rated, and the gain of the torque law that holds it."""
        # At the pitch that the turbine has for most of that range.
        speeds = np.linspace(self._least_speed, self._top_speed, 21)
        if self._tracks_ratio:
            ratio = self._discon.positive("VS_TSRopt")
            winds = speeds * self._plant["rotorRadius"] / (self._plant["gearRatio"] * ratio)
            pitch = np.degrees(np.median(self._least_pitch(winds)))
            if (gain := float(self._gain(np.array(ratio), pitch))) <= 0:
                raise self._discon.error("VS_TSRopt", "is one at which the rotor gives no power.")
            return ratio, gain
        return float(self._balanced_ratio(np.degrees([self._fine]))[0]), self._torque("VS_Rgn2K")

    def _least_pitch(self, wind: Floats) -> Floats:
        if not self._discon.number("PS_Mode", 0):
            return np.full_like(wind, self._fine)
        winds, pitches = self._rising("PS_WindSpeeds", "PS_BldPitchMin")
        return np.maximum(np.interp(wind, winds, pitches), self._fine)

    def _rising(self, axis: str, *names: str) -> list[Floats]:
        columns = [self._discon.numbers(name) for name in (axis, *names)]
        if (np.diff(columns[0]) <= 0).any() or len({len(column) for column in columns}) > 1:
            raise self._discon.error(axis, f"must rise, and be as long as {' and '.join(names)}.")
        return columns

    def _actuator(self) -> Fields:
        if not (order := self._discon.number("PA_Mode", 0)):
            return {}
        damping = 2 * self._discon.positive("PA_Damping") if order == 2 else 1
        return {"pitchLag": damping / self._discon.positive("PA_CornerFreq")}

    def pitch_gains(self, notes: Notes) -> tuple[Fields, Floats]:
        """The record's schedule that fits ROSCO's gains best, and the factors that remain."""
        pitch, kp, ki = self._rising("PC_GS_angles", "PC_GS_KP", "PC_GS_KI")
        if kp[0] >= 0 or (ki >= 0).any():
            raise self._discon.error("PC_GS_KI", "and PC_GS_KP must be negative, as ROSCO's are.")
        if kp.max() > 0:
            notes.assumed.append("The proportional gain stops at zero where ROSCO's changes sign.")
        start = max(pitch[0], 0)

        def schedule(halving: float, angles: Floats) -> Floats:
            return 1 / (1 + np.maximum(angles, start) / halving)

        def misfit(guess: Floats) -> Floats:
            share = schedule(guess[3], pitch)
            return np.r_[guess[0] * share + guess[1] - kp / kp[0], guess[2] * share - ki / ki[0]]

        bounds = [0.1, -10, 0.1, 0.01], [10, 10, 100, 10]
        fit = least_squares(misfit, [1, 0, 1, 0.1], bounds=bounds).x * [-kp[0], -kp[0], -ki[0], 1]
        # Rounded, so that another machine's last digits give the same file.
        scheduled, offset, integral, halving = (float(f"{value:.3g}") for value in fit)
        # Up to feather: ROSCO holds its last gains, where the record's schedule would fall on.
        angles = np.arange(pitch[0], max(pitch[-1], np.pi / 2) + _GAIN_STEP, _GAIN_STEP)
        factors = np.array(
            [
                (-np.interp(angles, pitch, kp) - offset) / scheduled,
                -np.interp(angles, pitch, ki) / integral,
            ]
        ) / schedule(halving, angles)
        return {
            "pitchKp": scheduled,
            "pitchKpOffset": offset,
            "pitchKi": integral,
            "gainHalvingPitch": halving,
            "scheduleStartPitch": start,
        }, np.column_stack([angles, *factors.round(3)])

    def _say(self, notes: Notes) -> None:
        discon = self._discon
        notes.assumed.append(
            "Torque follows a law over speed with ROSCO's steady states, in place of its PI loop."
            + " Above rated it holds the power, where ROSCO holds the torque."
            * (not self._holds_power)
        )
        if self._rated_power != discon.number("VS_RtPwr"):
            notes.assumed.append("The rating is what VS_RtTq gives at rated speed, not VS_RtPwr.")
        notes.assumed.append(
            f"Cut-in is {self._range[0]:g} m/s and cut-out {self._range[1]:g} m/s"
            + (", the range that ROSCO is tuned for." if self._states_range else ".")
        )
        if on := [what for name, what in _LEFT_OUT.items() if discon.number(name, 0)]:
            notes.assumed.append(f"Left out of ROSCO: {', '.join(dict.fromkeys(on))}.")

"""Pitch, torque and charge for each period, recovered from a plan's step.

With the wind as forecast these are the paper's Ψ(v, K, P_w) and P_g / (η ω). What the forecast
missed goes first to the rotors' speed and from there to the battery, so that the grid does not
see it.
"""

import math
from collections import deque
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from windcosim import Commands, Farm, Floats, Scada
from windcosim_controllers.ramp_mpc.planner import Targets
from windcosim_controllers.ramp_mpc.rotors import Rotors
from windcosim_controllers.wake_response import running

_RESPONSE_TIME = 2.0  # s in which an error in kinetic energy is worked off
# At a held torque, power drifts with speed. Aiming between a period's mean (1/2) and its last
# instant (1) keeps the limit for a meter that averages and for one that samples.
_AIM = 0.75
_DRIFT_PERIODS = 2.0
_TRIPPED = 0.03  # of the rating: a generator that gives less has no torque left to ramp down
_TAPER_TIME = 1.0  # s of power to leave in the battery, whose own limits fade in near its ends
_STALL_MARGIN = 0.9  # of the least kinetic energy, below which the generator gives way


class _Expected(NamedTuple):
    """What a period's commands were meant to do, until the measurements of its end arrive."""

    torque: Floats
    speed: Floats
    speed_change: Floats


class Follower:
    def __init__(self, rotors: Rotors, farm: Farm, step: float, torque: Floats) -> None:
        self._rotors, self._storage, self._step = rotors, farm.storage, step
        self._period = farm.sample_time
        lag = math.ceil(farm.sensor_delay / farm.sample_time - 1e-9)
        # Pitch that follows each gust drives the tower's swing. Its mean over one cycle cannot.
        cycle = max(round(rotors.tower_period.max() / farm.sample_time), 1)
        self._pitches: deque[Floats] = deque(maxlen=cycle)
        lateness = (lag + (cycle + 1) / 2) * farm.sample_time
        self._response_time = max(_RESPONSE_TIME, 2 * lateness)
        self._unseen: deque[_Expected] = deque(maxlen=lag + 1)
        self._highest = rotors.kinetic(rotors.max_speed)
        self._torque = torque
        self._measured = self._speed = np.zeros(farm.size)
        self._delivered: list[float] = []
        self._excess, self._drift = 0.0, np.zeros(farm.size)

    def observe(self, scada: Scada) -> None:
        """Finds by how much the newly measured period's power missed, for the next to make up."""
        before, self._measured, self._running = self._measured, scada.rotor_speed, running(scada)
        if len(self._unseen) == self._unseen.maxlen:
            seen = self._unseen.popleft()
            surprise = before + _AIM * (self._measured - before) - seen.speed
            self._excess = float(self._rotors.efficiency * seen.torque @ surprise)
            self._drift = self._measured - before - seen.speed_change
        tripped = ~self._running & (scada.power < _TRIPPED * self._rotors.rated_power)
        self._torque = np.where(tripped, 0, self._torque)
        self._speed = self._measured + sum(period.speed_change for period in self._unseen)

    def delivered(self) -> float | None:
        """The grid's mean power since `begin`, W."""
        return sum(self._delivered) / len(self._delivered) if self._delivered else None

    def begin(self, targets: Targets) -> None:
        self._targets, self._delivered = targets, []
        self._first_kinetic = self._rotors.kinetic(self._speed)

    def commands(self, scada: Scada) -> Commands:
        rotors, targets, speed = self._rotors, self._targets, np.maximum(self._speed, 1e-3)
        kinetic = rotors.kinetic(speed)
        rate = (targets.kinetic - self._first_kinetic) / self._step
        planned = self._first_kinetic + rate * len(self._delivered) * self._period
        # A trip within a step is left to the battery and the other rotors.
        self._targets = targets = replace(targets, running=targets.running & self._running)
        over_pitch = rotors.aerodynamics.over_pitch(scada.wind_speed, speed)
        available = over_pitch.max(axis=1)
        grid = targets.grid - self._excess
        discharge, charge = self._battery_range(scada.stored_energy)
        generated = self._generation(kinetic, planned, available, grid + discharge, grid + charge)

        ceiling = np.minimum(self._highest, np.where(targets.spilling, planned, np.inf))
        wanted = generated / rotors.efficiency + (ceiling - kinetic) / self._response_time
        extracted = np.minimum(wanted + rate * targets.spilling, available)
        gain = (extracted - generated / rotors.efficiency) * self._period
        final_speed = np.sqrt(2 * np.maximum(kinetic + gain, 0) / rotors.inertia)
        # The gust that the model missed is taken to last. That is too noisy a guess for the pitch.
        drift = self._drift * min(len(self._unseen) + _AIM, _DRIFT_PERIODS)
        expected_speed = np.maximum(speed + _AIM * (final_speed - speed) + drift, speed / 2)
        torque = generated / (rotors.efficiency * expected_speed)
        mean_torque = self._slewed(torque)
        expected = float(rotors.efficiency * mean_torque @ expected_speed)
        self._unseen.append(_Expected(mean_torque, expected_speed, final_speed - speed))
        charge = min(max(expected - grid, discharge), charge)
        self._delivered.append(expected - charge + self._excess)
        self._pitches.append(rotors.aerodynamics.pitch(over_pitch, extracted))
        pitch = np.mean(self._pitches, axis=0)
        return Commands(
            pitch_setpoint=np.where(targets.running, pitch, rotors.feathered),
            torque_setpoint=torque / rotors.gear_ratio,
            charge_power=None if self._storage is None else charge,
        )

    def _generation(
        self, kinetic: Floats, planned: Floats, available: Floats, least: float, most: float
    ) -> Floats:
        """Each generator's power, summing to what grid and battery can take if rotors allow."""
        rotors, targets = self._rotors, self._targets
        lowest = _STALL_MARGIN * targets.least_kinetic
        sustainable = available + (kinetic - lowest) / (2 * self._response_time)
        mechanical = np.minimum(rotors.max_torque * self._speed, sustainable)
        limit = np.clip(rotors.efficiency * mechanical, 0, rotors.rated_power) * targets.running
        ahead = (kinetic - planned) / self._response_time
        # While there is wind to spill, it is the blades that hold the speed.
        spare = available - targets.generated / rotors.efficiency
        feedback = np.where(targets.spilling, np.minimum(spare + ahead, 0), ahead)
        wish = targets.generated + rotors.efficiency * feedback
        # Steps that the rate limit does not touch are the ones that the battery can mirror.
        steps = np.array([[-1], [1]]) * rotors.max_torque_rate * rotors.torque_lag
        wish = np.clip(wish, *(rotors.efficiency * self._speed * (self._torque + steps)))
        generated = np.clip(wish, 0, limit)
        total, room = generated.sum(), limit - generated
        if total > max(most, 0):
            return generated * max(most, 0) / total
        if total < least and room.any():
            return generated + room * min((least - total) / room.sum(), 1)
        return generated

    def _battery_range(self, stored: float | None) -> tuple[float, float]:
        """The least and most charge power that the battery can hold for a whole period."""
        storage = self._storage
        if storage is None or stored is None:
            return 0.0, 0.0
        time = (self._period + _TAPER_TIME) * (1 + storage.loss)
        stored = min(max(stored, 0), storage.capacity)
        room = storage.capacity - stored
        return -min(storage.power, stored / time), min(storage.power, room / time)

    def _slewed(self, torque: Floats) -> Floats:
        """The mean torque over the period, less what its rate limit holds back.

        The generator's lag is left out, because the battery's converter has about the same.
        """
        rotors = self._rotors
        change = torque - self._torque
        self._torque = torque
        limited = np.maximum(np.abs(change) - rotors.max_torque_rate * rotors.torque_lag, 0)
        held_back = np.minimum(limited**2 / (2 * rotors.max_torque_rate * self._period), limited)
        return torque - np.sign(change) * held_back

"""One FMU instance per turbine, behind NumPy arrays."""

import weakref
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, Self

import numpy as np

from windcosim.core import roles
from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError, RunError
from windcosim.fmi.base_step import find_base_step
from windcosim.fmi.faults import FmuError
from windcosim.fmi.fmu_type import FmuType
from windcosim.fmi.group import Assignment, Group
from windcosim.fmi.group_runner import GroupRunner
from windcosim.fmi.instance_spec import WIND
from windcosim.fmi.messages import warn_once
from windcosim.fmi.start_up import StartUp
from windcosim.host.helpers import Helpers
from windcosim.host.native import usable_cores

_MOST_TICKS = 1_000_000
_ALWAYS = ("available_power", "thrust_coefficient", "running")


class Fleet:
    """Instances of `types`, one per turbine, that advance together by `step` seconds a sample.

    A sample is (signals, turbines) in SI, with the wind in row 0 and NaN where a turbine lacks
    an output. `parameters` gives each turbine its own values. `reference` steps through FMPy and
    not the kernel. `probing` marks a fleet that is only started, to find operating points;
    `sites` are the numbers of the farm's turbines that its instances stand for, if any. `inflow`
    names the inputs besides the wind that change with every sample.
    """

    def __init__(
        self,
        types: Sequence[FmuType],
        step: float,
        *,
        parameters: Sequence[Mapping[str, object]] | None = None,
        threads: int = 1,
        reference: bool = False,
        probing: bool = False,
        sites: Sequence[int] | None = None,
        inflow: Sequence[str] = (),
    ) -> None:
        columns: dict[FmuType, list[int]] = {}
        for column, fmu in enumerate(types):
            columns.setdefault(fmu, []).append(column)
        self.signals = _signals(columns)
        taken = _in_role_order(role for fmu in columns for role in (*fmu.commands, *fmu.switches))
        self._commands = np.full((len(inflow) + len(taken), len(types)), np.nan)
        self._input_rows = {role: row for row, role in enumerate([*inflow, *taken])}
        self.first_inflow = self._commands[: len(inflow)]
        """(inflow, turbines), written in place by the caller before the start."""
        self.commands: dict[str, Floats] = dict(
            zip(taken, self._commands[len(inflow) :], strict=True)
        )
        """Written in place by the caller, and held. NaN leaves an input as it is."""
        self._step, self._reference, self._probing = step, reference, probing
        self._shape = (len(self.signals), len(types))
        overrides = parameters or [{}] * len(types)
        self._assignments = {
            fmu: self._assign(fmu, own, [overrides[column] for column in own])
            for fmu, own in columns.items()
        }
        self._gaps = self._find_gaps()
        self._first_wind = np.zeros(len(types))
        label = partial(_label, types, sites, self._first_wind if probing else None)
        self.helpers = Helpers((threads or usable_cores()) - 1)
        """Its further threads, which take other jobs too while it runs."""
        self._new_runner: Callable[[], GroupRunner] = partial(
            GroupRunner, self._commands, step, label, self.helpers
        )
        self._runner: GroupRunner | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def groups(self) -> Sequence[Group]:
        """The groups of instances that are running."""
        return self._runner.groups if self._runner else ()

    def start(self, sample: Floats) -> None:
        """Makes new instances at the wind in `sample[0]` and the commands, and fills the rest."""
        self.close()
        own = np.full(self._shape, np.nan)
        own[0] = self._first_wind[:] = sample[0]
        self._runner = self._new_runner()
        # A fleet that is dropped without being closed must not keep instances or processes.
        self._release = weakref.finalize(self, self._runner.close)
        self._release.atexit = False
        try:
            for fmu, assignment in self._assignments.items():
                placement = fmu.placement(reference=self._reference)
                start_up = StartUp(
                    fmu, assignment, placement, self._new_runner, self._step, self._probing
                )
                start_up.into(self._runner, own)
        except BaseException:
            self.close()
            raise
        sample[1:] = own[1:]

    def advance(self, samples: Floats, inflow: Floats | None = None) -> None:
        """Steps through C-contiguous (steps, signals, turbines), filling all but the wind.

        `inflow` is (steps, inflow, turbines). Without it, the first one holds.
        """
        if self._runner is None:
            raise RunError("The fleet is not running: it failed, was closed, or never started.")
        if (
            samples.shape[1:] != self._shape
            or samples.dtype != np.float64
            or not samples.flags.carray
        ):
            raise ValueError(f"Expected C-contiguous float64 samples of the shape {self._shape}.")
        if inflow is not None:
            inflow = np.ascontiguousarray(inflow, np.float64)
            if inflow.shape != (len(samples), *self.first_inflow.shape):
                raise ValueError(f"Expected an inflow of the shape {self.first_inflow.shape}.")
        if not len(samples):
            return
        if self._gaps:
            samples[self._gaps] = np.nan
        try:
            self._runner.advance(samples, inflow)
        except FmuError:
            self.close()
            raise

    def close(self) -> None:
        if self._runner:
            self._runner = None
            self._release()

    def _assign(
        self, fmu: FmuType, columns: list[int], overrides: list[Mapping[str, object]]
    ) -> Assignment:
        find_base_step(fmu, self._step, dict(overrides[0]), reference=self._reference)
        rows = {"wind_speed": WIND} | self._input_rows
        spec = fmu.spec()._replace(
            inputs=tuple(
                fmu.ports[r]._replace(row=row) for r, row in rows.items() if r in fmu.ports
            ),
            outputs=tuple(fmu.ports[n]._replace(row=self.signals.index(n)) for n in fmu.outputs),
            finite_rows=sum(name in roles.UNITS for name in self.signals),
        )
        if fmu.base_steps.get(self._step):
            spec = spec._replace(variable_step=False)
        if fmu.further_libraries and len(columns) > 1 and not fmu.placement().alone:
            warn_once(
                f"With `isolation: none`, the instances of {fmu.descriptor.name} share any state "
                f"that it keeps in {fmu.further_libraries[0]}. `windcosim check` looks for it."
            )
        clock = fmu.clock(self._step, overrides)
        if clock.ticks > _MOST_TICKS * clock.samples:
            raise InputError(
                f"{fmu.descriptor.name} would take steps of {clock.tick:g} s, over {_MOST_TICKS:,} "
                "for each `step`. Give a longer `max_step` or `fixed_step` in its descriptor."
            )
        if clock.samples > 1 and not self._probing:
            warn_once(
                f"{fmu.descriptor.name} takes fixed steps of {clock.tick:g} s, which do not divide "
                f"the `step` of {self._step:g} s. Its outputs are those of its last whole step."
            )
        return Assignment(spec, clock, fmu.parameter_values(overrides), np.array(columns, np.int64))

    def _find_gaps(self) -> tuple[Any, ...]:
        """An index of the outputs that turbines lack, or nothing if there are none."""
        if all(len(fmu.outputs) + 1 == len(self.signals) for fmu in self._assignments):
            return ()
        lacking = np.ones(self._shape, bool)
        for assignment in self._assignments.values():
            rows = [0, *(port.row for port in assignment.spec.outputs)]
            lacking[np.array(rows)[:, None], assignment.columns] = False
        return (slice(None), *np.nonzero(lacking))


def _signals(types: Iterable[FmuType]) -> tuple[str, ...]:
    names = [name for fmu in types for name in fmu.outputs]
    if any(fmu.descriptor.kind == "turbine" for fmu in types):
        names += _ALWAYS
    extras = dict.fromkeys(name for name in names if name not in roles.UNITS)
    return ("wind_speed", *_in_role_order(names), *extras)


def _in_role_order(names: Iterable[str]) -> list[str]:
    present = set(names)
    return [role for role in roles.UNITS if role in present]


def _label(
    types: Sequence[FmuType], sites: Sequence[int] | None, probed_wind: Floats | None, column: int
) -> str:
    descriptor = types[column].descriptor
    if descriptor.kind == "storage":
        return f"the storage ({descriptor.name})"
    if probed_wind is None:
        return f"turbine {column} ({descriptor.name})"
    who = "a turbine" if sites is None else f"turbine {sites[column]}"
    return f"{who} ({descriptor.name}) being trimmed at {probed_wind[column]:.3g} m/s"

"""One model-exchange instance whose equations are evaluated, not integrated."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

import numpy as np
from fmpy import read_model_description
from fmpy.fmi1 import FMICallException

from windcosim.core.arrays import Floats
from windcosim.fmi.faults import FmuError
from windcosim.fmi.fleet import Fleet
from windcosim.fmi.fmu_type import FmuType
from windcosim.fmi.reference.group import ReferenceGroup
from windcosim.fmi.reference.instance import Failure


class Probe:
    """Inputs are the wind, then `fmu.commands`; outputs are `fmu.outputs`. Both are in SI."""

    def __init__(self, fmu: FmuType, group: ReferenceGroup, sample: Floats) -> None:
        self._group, self._sample = group, sample
        self._instance, self._count = group.instances[0], group.spec.states
        self._inputs = [fmu.ports[role] for role in ("wind_speed", *fmu.commands)]
        self._rows = [port.row for port in group.spec.outputs]

    def states(self) -> tuple[Floats, Floats]:
        """The continuous states, and the size that the FMU expects of each."""
        fmu = self._instance.fmu
        states, nominals = np.zeros((2, self._count))
        if self._count:
            fmu.getContinuousStates(np.ctypeslib.as_ctypes(states), self._count)
            with suppress(FMICallException):  # simple exporters leave it out
                fmu.getNominalsOfContinuousStates(np.ctypeslib.as_ctypes(nominals), self._count)
        return states, np.where(nominals > 0, nominals, 1.0)

    def evaluate(self, states: Floats, inputs: Floats) -> Floats:
        """The states' derivatives, then the outputs. Discrete states stay as they are."""
        instance, count, ports = self._instance, self._count, self._inputs
        fmu, slope = instance.fmu, np.zeros(count)
        instance.set(ports, [si / port.factor for port, si in zip(ports, inputs, strict=True)])
        if count:
            fmu.setContinuousStates(np.ctypeslib.as_ctypes(states.copy()), count)
        self._group.read_outputs(0, self._sample)  # first: derivatives leave OpenModelica's stale
        if count:
            is_fmi2 = self._group.spec.version == 2
            derive = fmu.getDerivatives if is_fmi2 else fmu.getContinuousStateDerivatives
            derive(np.ctypeslib.as_ctypes(slope), count)
        return np.concatenate([slope, self._sample[self._rows, 0]])


@contextmanager
def trimmed_probe(
    fmu: FmuType, step: float, parameters: Mapping[str, object], inputs: Mapping[str, float]
) -> Iterator[Probe]:
    """A fresh instance as a run would start it on `inputs`. Its failures are FmuErrors."""
    failed = f"{fmu.descriptor.name} failed when probed"
    with Fleet([fmu], step, parameters=[parameters], reference=True) as fleet:
        for role, held in fleet.commands.items():
            held[:] = inputs.get(role, np.nan)
        sample = np.full((len(fleet.signals), 1), inputs["wind_speed"])
        try:
            fleet.start(sample)
        except FmuError as error:
            raise FmuError(f"{failed}. {error}") from None
        (group,) = fleet.groups
        assert isinstance(group, ReferenceGroup)
        try:
            yield Probe(fmu, group, sample)
        except (Failure, FMICallException) as error:
            raise FmuError(f"{failed}: {group.fault(0, 0, error).cause}.") from None


@lru_cache(maxsize=32)
def state_names(folder: Path) -> tuple[str, ...]:
    """The continuous states of an unpacked FMU, in the order of its state vector."""
    model = read_model_description(folder, validate=False)
    names: list[str] = []
    for unknown in model.derivatives:
        state = unknown.variable.derivative or unknown.variable
        cells = np.ndindex(*state.shape) if state.shape else None
        names += [f"{state.name}{list(cell)}" for cell in cells] if cells else [state.name]
    return tuple(names)

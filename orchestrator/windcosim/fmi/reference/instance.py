"""One instance through FMPy, with the differences between FMI 2 and 3 hidden."""

import copy
import ctypes
import os
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from fmpy import fmi3
from fmpy.fmi1 import FMICallException

from windcosim.fmi.faults import Status
from windcosim.fmi.instance_spec import InstanceSpec, Port
from windcosim.fmi.messages import RECOVERED
from windcosim.fmi.reference.binding import Log, close_callbacks, open_callbacks

_FMI2_TYPES = {"Float64": "Real", "Int32": "Integer"}


class Failure(Exception):
    def __init__(self, status: Status, subject: str) -> None:
        self.status = status
        self.subject = subject


def failure_of(error: Any) -> Failure:
    """In the kernel's words, from ours or FMPy's."""
    if isinstance(error, Failure):
        return error
    known = error.status is Status.MISSING or error.status <= Status.PENDING
    return Failure(Status(error.status) if known else Status.ERROR, error.function[len("fmi2") :])


class Instance:
    def __init__(self, spec: InstanceSpec, wrapper: Any) -> None:
        self.spec = spec
        self.fmu = copy.copy(wrapper)
        self.status = Status.OK
        self._running = False
        self._callbacks: Any = None
        self._saved_state = ctypes.c_void_p()
        self._saves = (
            spec.restores_state
            and spec.variable_step
            and all(wrapper.dll.has(f"fmi2{verb}FMUstate") for verb in ("Get", "Set", "Free"))
        )

    def instantiate(self, name: str, log: Log, debug: bool) -> None:
        spec, fmu = self.spec, self.fmu
        self._log = log
        resources, token = os.fsencode(spec.resource_location), spec.token.encode()
        log_all = debug or spec.log_categories is None
        if spec.version == 2:
            self._callbacks = open_callbacks(log, formatted=not spec.runs_python)
            kind = int(not spec.model_exchange)
            fmu.component = fmu.fmi2Instantiate(
                name.encode(), kind, token, resources, ctypes.byref(self._callbacks), False, log_all
            )
        else:
            self._callbacks = fmi3.fmi3LogMessageCallback(lambda _, s, __, text: log(s, text))
            first = (name.encode(), token, resources, False, log_all)
            if spec.model_exchange:
                fmu.component = fmu.fmi3InstantiateModelExchange(*first, None, self._callbacks)
            else:
                no_updates = fmi3.fmi3IntermediateUpdateCallback()
                fmu.component = fmu.fmi3InstantiateCoSimulation(
                    *first, False, False, None, 0, None, self._callbacks, no_updates
                )
        if not fmu.component:
            raise Failure(Status.ERROR, "Instantiate")
        if spec.log_categories and not log_all:
            with suppress(FMICallException):
                fmu.setDebugLogging(True, spec.log_categories)

    def enter_initialisation(self, time: float) -> None:
        if self.spec.version == 2:
            self.fmu.setupExperiment(startTime=time)
            self.fmu.enterInitializationMode()
        else:
            self.fmu.enterInitializationMode(startTime=time)

    def exit_initialisation(self) -> None:
        self.fmu.exitInitializationMode()
        self._running = True

    def set(self, ports: Sequence[Port], values: Sequence[Any]) -> None:
        """Values are in the variables' own units."""
        reals = [i for i, port in enumerate(ports) if port.is_plain]
        for port, value in zip(ports, values, strict=True):
            if port.length:
                array = self._array(port)
                array[port.element] = _typed(port.type, value)
                self._accessor("set", port.type)([port.reference], array)
            elif not port.is_plain:
                self._accessor("set", port.type)([port.reference], [_typed(port.type, value)])
        if reals:
            references = [ports[i].reference for i in reals]
            self._accessor("set", "Float64")(references, [values[i] for i in reals])

    def get(self, kind: str, ports: Sequence[Port]) -> list[float]:
        references = [port.reference for port in ports if not port.length]
        scalars = iter(self._accessor("get", kind)(references) if references else ())
        values = [self._array(p)[p.element] if p.length else next(scalars) for p in ports]
        return [float(bool(value)) for value in values] if kind == "Boolean" else values

    def save_state(self) -> None:
        if not self._saves:
            return
        self._forget_state()
        try:
            self.fmu.fmi2GetFMUstate(self.fmu.component, ctypes.byref(self._saved_state))
        except FMICallException:
            self._saves, self._saved_state = False, ctypes.c_void_p()
            self.report_recovery()

    def restore_state(self) -> bool:
        """Whether it is back at the start of a discarded step. FMI 3 goes back by itself."""
        if self._saved_state:
            with suppress(FMICallException):
                self.fmu.setFMUstate(self._saved_state)
                return True
        return self.spec.version == 3

    def report_recovery(self) -> None:
        self._log(RECOVERED, b"")

    def close(self) -> None:
        if self.status is not Status.FATAL:
            self._forget_state()
        if self._running and self.status is Status.OK:
            with suppress(FMICallException):
                self.fmu.terminate()
        if self.fmu.component and self.status is not Status.FATAL:
            with suppress(FMICallException):  # FMPy's freeInstance would unload the library too
                getattr(self.fmu, f"fmi{self.spec.version}FreeInstance")(self.fmu.component)
        close_callbacks(self._callbacks)

    def _forget_state(self) -> None:
        if self._saved_state:
            with suppress(FMICallException):
                self.fmu.freeFMUstate(self._saved_state)
            self._saved_state = ctypes.c_void_p()

    def _array(self, port: Port) -> list[Any]:
        return self._accessor("get", port.type)([port.reference], port.length)

    def _accessor(self, verb: str, kind: str) -> Any:
        name = _FMI2_TYPES.get(kind, kind) if self.spec.version == 2 else kind
        return getattr(self.fmu, verb + name)


def _typed(kind: str, value: Any) -> Any:
    if "Int" in kind:
        limits = np.iinfo(kind.lower())
        return round(min(max(float(value), limits.min), limits.max))
    return bool(value) if kind == "Boolean" else value

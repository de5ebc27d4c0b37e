"""The controller as the loop sees it: named, timed, and with its exceptions explained."""

from __future__ import annotations

import logging
from collections.abc import Mapping
from inspect import signature
from time import perf_counter
from typing import Any

from windcosim.control import LOGGED, Commands, Controller, Scada
from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError, RunError
from windcosim.farm import Farm
from windcosim.fmi import FmuError
from windcosim.loop.commands import check_needs
from windcosim.loop.fmu_controller import FmuController
from windcosim.loop.loading import make_controller
from windcosim.loop.user_code import USER_ERRORS, describe
from windcosim.scenario import Scenario, dump_yaml

_log = logging.getLogger("windcosim.control")


class _Caller(Controller):
    """Stands in where the caller of `Simulation.step` gives the commands."""

    def step(self, scada: Scada) -> None:
        return None


class GuardedController:
    def __init__(self, controller: Controller, name: str, defaults: dict[str, Any] | None) -> None:
        self._controller = controller
        self._defaults = defaults
        self.name = name
        self.seconds = 0.0
        self._started = False

    @classmethod
    def of_run(cls, scenario: Scenario, controller: Controller | None = None) -> GuardedController:
        """`controller`, or else the scenario's own."""
        if controller is not None:
            return cls.of_object(controller)
        name = scenario.controller.type
        if choice := scenario.controller.fmu:
            return cls(FmuController(choice, scenario), name, {})
        controller, defaults = make_controller(name, scenario.controller.options)
        return cls(controller, name, defaults)

    @classmethod
    def of_object(cls, controller: Controller | None) -> GuardedController:
        if controller is None:
            return cls(_Caller(), "the caller of Simulation.step", None)
        if not isinstance(controller, Controller):
            raise InputError(
                f"`controller` must be an instance of a Controller subclass, not {controller!r}."
            )
        return cls(controller, type(controller).__name__, None)

    def start(self, farm: Farm) -> Commands | None:
        needs = self._controller.needs
        check_needs(self.name, [needs] if isinstance(needs, str) else needs, farm.turbines)
        self._started = True
        try:
            return self._controller.start(farm)
        except (InputError, RunError):
            raise
        except USER_ERRORS as error:
            raise self._failure("in start()", error) from error

    def step(self, scada: Scada) -> Commands | None:
        began = perf_counter()
        try:
            return self._controller.step(scada)
        except USER_ERRORS as error:
            if isinstance(error, FmuError) and isinstance(self._controller, FmuController):
                raise  # it names the controller and the time already
            raise self._failure(f"at t = {scada.time:.10g} s", error) from error
        finally:
            self.seconds += perf_counter() - began

    def metrics(self) -> Mapping[str, float]:
        try:
            return {str(name): float(value) for name, value in self._controller.metrics().items()}
        except USER_ERRORS as error:  # not worth losing the run's results for
            _log.warning("%s", self._failure("in metrics()", error))
            return {}

    def take_logged(self) -> Mapping[str, Floats]:
        """What the controller has logged since it was last asked."""
        return vars(self._controller).pop(LOGGED, {})

    def finish(self) -> None:
        """A controller's own `finish` that is no method without arguments is something else."""
        if not self._started:
            return
        self._started = False
        try:
            finish = self._controller.finish
            signature(finish).bind()
        except USER_ERRORS:
            return
        try:
            finish()
        except USER_ERRORS as error:  # not worth losing the run's results for
            _log.warning("%s", self._failure("in finish()", error))
        self.take_logged()

    def scenario_text(self, scenario: Scenario) -> str:
        """The scenario as YAML, with the controller's defaults filled in too."""
        values = scenario.to_dict()
        if self._defaults is None:
            note = f"# This run was controlled from Python, by {self.name}, not by `controller:`.\n"
            return note + dump_yaml(values)
        given = values["controller"]
        spelled = {key.lower() for key in given}
        defaults = {k: v for k, v in self._defaults.items() if k.lower() not in spelled}
        return dump_yaml(values | {"controller": given | defaults})

    def _failure(self, when: str, error: BaseException) -> RunError:
        return RunError(f"The controller '{self.name}' failed {when}: {describe(error)}")

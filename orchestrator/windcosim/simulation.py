"""The loop: measure, call the controller, hold its commands, advance."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from os import PathLike
from time import perf_counter
from types import TracebackType
from typing import Self

from windcosim.control import Commands, Controller, Scada
from windcosim.core.errors import InputError, RunError
from windcosim.farm import Farm
from windcosim.fmi import FmuError
from windcosim.fmi.messages import warn_once
from windcosim.host.interrupts import terminable, uninterrupted
from windcosim.loop.commands import CommandError, apply
from windcosim.loop.guarded_controller import GuardedController
from windcosim.loop.meter import Meter
from windcosim.loop.plant import Plant
from windcosim.loop.unit_watch import UnitWatch
from windcosim.results.recorder import Recorder
from windcosim.results.results import Results
from windcosim.results.store import MemoryStore, store_for
from windcosim.results.summary import add_metrics, opening_summary
from windcosim.scenario import Scenario
from windcosim.turbine.model import load_turbines

_LONG_RUN = 500_000  # steps times turbines: about a second inside OpenModelica's FMUs


class Loop:
    """One run. `Simulation` and `simulate` are its public faces."""

    def __init__(
        self,
        scenario: Scenario,
        guarded: GuardedController,
        store: MemoryStore,
        reference: bool = False,
    ) -> None:
        began = perf_counter()
        self._guarded, self._store = guarded, store
        self._period = scenario.steps_per_period
        self._last = scenario.steps
        self._results: Results | None = None
        turbines = load_turbines(
            scenario.descriptors,
            scenario.compiler,
            scenario.record.variables,
            scenario.step,
            scenario.wind,
            estimates=bool(scenario.sensors and scenario.sensors.estimates),
        )
        with ExitStack() as resources:
            self._plant = plant = Plant(scenario, turbines, resources)
            self.farm = plant.farm
            resources.callback(guarded.finish)
            self._apply(guarded.start(self.farm), 0.0)
            self._units = UnitWatch(plant.commands)
            first_sample = plant.start(reference)
            self._recorder = recorder = Recorder(
                scenario,
                plant.farm,
                plant.signals,
                [*plant.commands],
                plant.flow.direction,
                store,
                plant.helpers,
            )
            self._summary = opening_summary(self.farm, plant.fmus, scenario.seed, guarded.name)
            self._summary["provenance"]["readings"] = scenario.readings
            store.open(self._summary, guarded.scenario_text(scenario))
            recorder.begin(*first_sample)
            self._meter = Meter(scenario, plant, recorder)
            self.scada = self._meter.read()
            self._resources = resources.pop_all()
        self._loop_began = perf_counter()
        self._summary["timing"]["setup_s"] = self._loop_began - began

    @property
    def time(self) -> float:
        """Simulated seconds so far."""
        return float(self._recorder.time[self._recorder.row])

    @property
    def done(self) -> bool:
        """Whether the run has reached its duration, or was closed."""
        return self._results is not None or self._recorder.sample == self._last

    @property
    def results(self) -> Results:
        """The results up to now. Reading them ends the run."""
        return self.close()

    def step(self, commands: Commands | None = None) -> Scada:
        """Holds `commands` for one period, and returns the measurements at its end."""
        if self.done:
            raise RunError(f"The run ended at {self.time:g} s. Make a new Simulation to go on.")
        if commands is None:
            commands = self._guarded.step(self.scada)
        self._apply(commands, self.scada.time)
        plant, recorder = self._plant, self._recorder
        if commands is not None or not recorder.sample:
            self._units.check(self.scada)
        if logged := self._guarded.take_logged():
            recorder.log(logged)
        remaining = min(self._period, self._last - recorder.sample)
        while remaining:
            steps = min(remaining, plant.max_steps, recorder.room)
            rows = slice(recorder.row + 1, recorder.row + 1 + steps)
            try:
                plant.advance(recorder.samples[rows], recorder.storage[rows])
            except FmuError as error:
                recorder.advance(min(error.steps_done, steps - 1), plant.commands)
                self.close(str(error))
                raise
            recorder.advance(steps, plant.commands)
            remaining -= steps
        self.scada = self._meter.read()
        return self.scada

    def run(self, progress: Callable[[float, float], None] | None = None) -> Results:
        """Steps to the end. `progress` is told the time and the duration after each period."""
        self._advise_if_long()
        with terminable(), self:
            while not self.done:
                self.step()
                if progress:
                    progress(self.scada.time, self._last * self.farm.step)
        return self.results

    def close(self, error: str | None = None) -> Results:
        """Frees the FMUs and completes the results. `error` says why a run ends early."""
        if self._results is None:
            with uninterrupted(), self._resources:
                summary = self._summary
                summary["complete"] = self.done and error is None
                summary["simulated_s"] = self.time
                if error is not None:
                    summary["error"] = error
                add_metrics(
                    summary, self._recorder.finish(self._plant.commands), self._guarded.metrics()
                )
                self._store.flush()
                summary["timing"]["loop_s"] = perf_counter() - self._loop_began
                summary["timing"]["controller_s"] = self._guarded.seconds
                self._results = self._store.close(summary)
        return self._results

    def _advise_if_long(self) -> None:
        if self._last * len(self.farm.turbines) >= _LONG_RUN:
            advise_on_compiler(self.farm)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, traceback: TracebackType | None
    ) -> None:
        interrupted = isinstance(error, KeyboardInterrupt)
        results = self.close(
            None if error is None else "Interrupted." if interrupted else str(error)
        )
        if isinstance(error, RunError):
            error.results = results

    def _apply(self, commands: Commands | None, time: float) -> None:
        battery = self._plant.battery
        try:
            apply(commands, self._plant.commands, battery.command if battery else None)
        except CommandError as error:
            raise RunError(
                f"The controller's answer at t = {time:.10g} s is unusable: {error}."
            ) from None


class Simulation(Loop):
    """A run that its caller steps, one SCADA period at a time.

        with Simulation(scenario) as simulation:
            while not simulation.done:
                simulation.step(Commands(power_setpoint=decide(simulation.scada)))
        results = simulation.results

    Args:
        controller: answers whenever `step` is given no commands. Without one they are held, and
            the scenario's own `controller` plays no part.
        out: a folder that the results stream to. Without one they stay in memory.
        overwrite: replace the results in `out`; they are kept until this run is complete.
        reference: step the FMUs through plain FMPy, to check the native kernel.

    Attributes:
        farm: the layout and turbine data.
        scada: the latest measurements.
    """

    def __init__(
        self,
        scenario: Scenario,
        controller: Controller | None = None,
        *,
        out: str | PathLike[str] | None = None,
        overwrite: bool = False,
        reference: bool = False,
    ) -> None:
        store = store_for(out, overwrite)
        super().__init__(
            checked_scenario(scenario), GuardedController.of_object(controller), store, reference
        )
        self._advise_if_long()


def simulate(
    scenario: Scenario,
    controller: Controller | None = None,
    *,
    out: str | PathLike[str] | None = None,
    overwrite: bool = False,
    reference: bool = False,
) -> Results:
    """Runs a scenario to its end, under `controller` or else the scenario's own.

    The other arguments are those of `Simulation`. Bad input raises `InputError` before anything
    runs. A failure later raises `RunError`, whose `results` hold everything up to that time.
    """
    store = store_for(out, overwrite)
    guarded = GuardedController.of_run(checked_scenario(scenario), controller)
    return Loop(scenario, guarded, store, reference).run()


def advise_on_compiler(farm: Farm) -> None:
    """Only for shipped models: a user's own may need OpenModelica."""
    for fmu in {turbine.fmu for turbine in farm.turbines}:
        shipped = fmu.descriptor.model and not fmu.descriptor.sources
        if shipped and fmu.tool.startswith("OpenModelica"):
            warn_once(
                "OpenModelica built these turbines. For the shipped models, `compiler: rumoca` "
                "in the scenario gives the same numbers several times faster."
            )


def checked_scenario(scenario: Scenario) -> Scenario:
    if not isinstance(scenario, Scenario):
        raise InputError("Expected a Scenario: use Scenario.load(path) or Scenario(**values).")
    return scenario

"""From the present sample to what the controller is shown."""

import numpy as np

from windcosim.control import Scada
from windcosim.loop.plant import Plant
from windcosim.loop.sensors import Sensors
from windcosim.results.recorder import Recorder
from windcosim.scenario import Scenario


class Meter:
    def __init__(self, scenario: Scenario, plant: Plant, recorder: Recorder) -> None:
        self._plant = plant
        self._recorder = recorder
        self._rows = {name: row for row, name in enumerate([*plant.signals, *plant.commands])}
        self._commands = [values[None] for values in plant.commands.values()]
        self._sensors = (
            None
            if scenario.sensors is None
            else Sensors(scenario, plant.farm.turbines, plant.signals)
        )

    def read(self) -> Scada:
        plant, recorder, row = self._plant, self._recorder, self._recorder.row
        time, sample = recorder.time.item(row), recorder.samples[row]
        direction = recorder.wind_direction.item(row)
        if self._sensors:
            sample, direction = self._sensors.measure(sample, direction)
        values = np.concatenate([sample, *self._commands])
        values.flags.writeable = False
        scada = Scada(time, recorder.demand.item(row), direction)
        scada._rows, scada._values = self._rows, values
        scada.preview = plant.flow.preview()
        if recorder.grid_frequency is not None:
            scada.grid_frequency = recorder.grid_frequency.item(row)
        if plant.battery:
            scada.charge_power, scada.stored_energy = recorder.storage[row].tolist()
        return scada

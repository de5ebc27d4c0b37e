import json
import pickle
import shutil
import subprocess
import sys

import numpy as np
import pytest
from pydantic import ValidationError
from support.inputs import DESCRIPTOR, MINIMAL, refusal, scenario, write

from windcosim.scenario import Scenario, load_descriptor
from windcosim.scenario.dependencies import named_files, relocated


def test_defaults_are_those_of_the_contract():
    plain = scenario()
    assert (plain.sample_time, plain.step, plain.seed, plain.record.interval) == (1, 0.1, 1, 1)
    assert (plain.turbine, plain.wake.model, plain.controller.type) == (
        "nrel5mw",
        "jensen",
        "greedy",
    )
    assert (plain.wind.direction, plain.wind.turbulence_intensity) == (270, 0)
    assert plain.demand_at([0]) is None
    assert plain.storage is None


def test_step_and_interval_follow_the_sample_time_unless_given():
    quick = scenario().replace({"sample_time": 0.05})
    assert (quick.step, quick.record.interval) == (0.05, 0.05)
    slow = scenario(step=0.05, record={"interval": 2}).replace({"sample_time": 5})
    assert (slow.steps, slow.steps_per_period, slow.steps_per_record) == (600, 100, 40)


def test_quantities_are_converted():
    given = scenario(
        duration="15 min", demand="300 MW", storage={"capacity": "1 MWh", "power": 5e6}
    )
    assert (given.duration, given.demand, given.storage.capacity) == (900, 3e8, 3.6e9)


def test_a_grid_runs_east_and_then_north_in_diameters_of_the_largest_rotor():
    grid = {"rows": 2, "columns": 3, "spacing": "7 D", "row_spacing": "0.5 km"}
    sites = scenario(layout={"grid": grid}, turbine=[DESCRIPTOR] * 5 + ["nrel5mw"]).sites
    assert sites.x.tolist() == [0, 882, 1764] * 2
    assert sites.y.tolist() == [0, 0, 0, 500, 500, 500]
    assert sites.names == tuple("012345")


def test_demand_is_held_between_points():
    stepped = scenario(demand=[[0, "2 MW"], [0.9, 0], ["1 min", 5e6]])
    assert stepped.demand_at([0, 0.8, 3 * 0.3, 59, 60, 1e6]).tolist() == [2e6, 2e6, 0, 0, 5e6, 5e6]


def test_numpy_values_are_welcome():
    given = scenario(
        seed=np.int64(3),
        layout={"x": 900 * np.arange(2), "y": np.zeros(2)},
        demand=np.array([[0, 1e6]]),
        controller={"type": "greedy", "gain": np.ones(2)},
    )
    assert given == scenario(seed=3, demand=[[0, 1e6]], controller={"gain": [1, 1]})


def test_a_scenario_is_frozen():
    plain = scenario()
    with pytest.raises(ValidationError):
        plain.duration = 5
    with pytest.raises(ValueError, match="read-only"):
        plain.sites.x[0] = 5


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"duration": 0}, "duration: This must be greater than 0"),
        ({"duration": 10.05}, "not a whole multiple of the step"),
        ({"sample_time": 0.25}, "sample_time: 0.25 s is not a whole multiple"),
        ({"step": 2}, "sample_time: 1 s is not a whole multiple of the step, 2 s"),
        ({"record": {"interval": 0.15}}, "record.interval: 0.15 s"),
        ({"seed": True}, "seed: Expected a whole number"),
        ({"demand": "3 m/s"}, "wrong dimension"),
        ({"demand": -1}, "cannot be negative"),
        ({"demand": [[5, 1e6]]}, "Begin with a point at time 0"),
        ({"demand": [[0, 1], [9, 1], [9, 2]]}, "Times must increase"),
        ({"demand": {"file": "absent.csv"}}, "absent.csv does not exist"),
        ({"layout": {"x": [0, 900], "y": [0]}}, "'x' has 2 values and 'y' has 1"),
        ({"layout": {"x": [], "y": []}}, "has 0 turbines"),
        ({"layout": {}}, "exactly one of"),
        ({"layout": {"x": [0, 900, 0], "y": [0, 0, 0]}}, "Turbines 0 and 2 stand at the same"),
        ({"layout": {"x": [-60, 60], "y": [1, -1]}}, "rotors overlap"),
        ({"layout": {"grid": {"rows": 1, "columns": 2, "spacing": 7}}}, "write `7 D`"),
        ({"layout": {"x": [7.81, 7.82], "y": [55.5, 55.5]}}, "degrees of longitude"),
        ({"layout": {"x": [0, 900], "y": [0, 0], "names": ["A", "A"]}}, "2 turbines are named 'A'"),
        ({"turbine": ["nrel5mw"] * 3}, "3 entries, but the layout has 2"),
        ({"turbine": "nrel5"}, "Did you mean 'nrel5mw'?"),
        ({"turbine": "battery"}, "not a turbine"),
        ({"turbine": "vendor.fmu"}, "needs a descriptor"),
        ({"controller": "sheduler"}, "Did you mean 'scheduler'?"),
        ({"controller": "my.py"}, "as in 'my.py:Class'"),
        ({"controller": "my.py:Mine"}, "my.py does not exist"),
        ({"controller": {"design_turbine": "absent.yaml"}}, "absent.yaml does not exist"),
        ({"wake": {"modle": "none"}}, "wake.modle: Unknown key. Did you mean 'model'?"),
        ({"wind": {"speed": [8, 9, 10]}}, "the farm has 2"),
        ({"speed": 9}, "There is one under 'wind'"),
        ({"wind": {"speed": 9, "seed": 2}}, "There is one at the top level"),
        ({"compiler": "rumoka"}, "Did you mean 'rumoca'?"),
    ],
)
def test_a_mistake_is_named_once(values, words):
    message = refusal(scenario, **values)
    assert words in message
    assert "mistakes" not in message


def test_overlap_agrees_with_comparing_every_pair():
    random = np.random.default_rng(1)
    verdicts = set()
    for _ in range(60):
        x, y = random.uniform(-700, 700, (2, 8))
        distances = np.hypot(x - x[:, None], y - y[:, None])[np.triu_indices(8, 1)]
        verdicts.add(overlaps := distances.min() < 126)
        if overlaps:
            assert "overlap" in refusal(scenario, layout={"x": x, "y": y})
        else:
            assert len(scenario(layout={"x": x, "y": y}).sites) == 8
    assert len(verdicts) == 2


def test_equal_turbine_types_are_one_object(tmp_path):
    path = write(tmp_path / "v80.json", json.dumps(DESCRIPTOR))
    inline = DESCRIPTOR | {"fmu": tmp_path / "t.fmu", "name": "v80"}
    layout = {"grid": {"rows": 1, "columns": 3, "spacing": 900}}
    first, second, third = scenario(layout=layout, turbine=[path, "NREL5MW", inline]).descriptors
    assert first is third
    assert (first.fmu, second) == (tmp_path / "t.fmu", load_descriptor("nrel5mw"))


class TestReplace:
    def test_another_controller_drops_the_options(self):
        tuned = scenario(controller={"type": "dmpc", "horizon": 2})
        assert tuned.replace({"controller.type": "DMPC"}).controller.options == {"horizon": 2}
        assert tuned.replace({"controller": "greedy"}).controller.options == {}
        changed = tuned.replace({"controller.limit": 1, "controller.type": "smpc"})
        assert changed.controller.options == {"limit": 1}

    def test_one_form_replaces_another(self, tmp_path):
        write(tmp_path / "w.csv", "time,wind_speed\n0,5\n30,6\n")
        measured = Scenario.from_dict(MINIMAL, tmp_path).replace({"wind.file": "w.csv"})
        assert measured.wind_series.speed.tolist() == [5, 6]
        assert measured.replace({"seed": 2}).wind_series is measured.wind_series
        assert measured.replace({"wind.speed": 9}).wind_series is None
        assert "shorter than the run" in refusal(measured.replace, {"duration": 31})

    def test_lists_and_named_turbines_can_be_reached(self):
        changed = scenario().replace({"layout.x.1": "5 D", "turbine.parameters.data.pitchLag": 0.2})
        assert changed.sites.x.tolist() == [0, 630]
        assert changed.descriptors[0].parameters == {"data.pitchLag": 0.2}
        assert changed.descriptors[0].model == load_descriptor("nrel5mw").model

    @pytest.mark.parametrize(
        ("key", "words"),
        [
            ("wind.sped", "Did you mean 'speed'?"),
            ("layout.x.2", "list of 2"),
            ("a..b", "not a key"),
        ],
    )
    def test_a_wrong_key_is_named(self, key, words):
        assert words in refusal(scenario().replace, {key: 1})


@pytest.fixture
def with_files(tmp_path):
    """A scenario that names every kind of file."""
    folder = tmp_path / "Süd 100%"
    write(folder / "wind.csv", "time,wind_speed\n0,5\n30,6\n")
    write(folder / "demand.csv", "time,demand [MW]\n0,1\n30,2\n")
    write(folder / "plant.yaml", "wind_farm: !include farm.yaml\n")
    write(folder / "farm.yaml", "layouts: [{coordinates: {x: [0, 900], y: [0, 0]}}]\n")
    write(folder / "vendor" / "v80.json", json.dumps(DESCRIPTOR))
    write(folder / "vendor" / "t.fmu", "")
    write(folder / "my.py", "")
    values = {
        "duration": 30,
        "layout": {"file": "plant.yaml", "names": ["1e3", "null"]},
        "wind": {"file": "wind.csv"},
        "demand": {"file": "demand.csv"},
        "turbine": ["vendor/v80.json", "nrel5mw"],
        "controller": {"type": "my.py:Mine", "design_turbine": "vendor/v80.json", "Kp": "007"},
    }
    return folder, Scenario.from_dict(values, folder)


def test_a_scenario_survives_being_written_and_read(with_files, tmp_path):
    _, original = with_files
    assert Scenario.from_dict(json.loads(json.dumps(original.to_dict()))) == original
    assert Scenario.load(write(tmp_path / "copy.yaml", original.to_yaml())) == original
    assert pickle.loads(pickle.dumps(original)) == original
    assert original.replace({"seed": 2}) != original


def test_its_files_suffice_on_another_machine(with_files, tmp_path):
    folder, original = with_files
    assert set(named_files(original)) == {path for path in folder.rglob("*") if path.is_file()}
    places = {path: f"{number}/{path.name}" for number, path in enumerate(named_files(original))}
    for path, place in places.items():
        write(tmp_path / "worker" / place, path.read_bytes())
    values = relocated(original, places)
    shutil.rmtree(folder)
    moved = Scenario.from_dict(values, tmp_path / "worker")
    assert all(path.is_file() for path in named_files(moved))
    assert moved.sites.x.tolist() == [0, 900]
    assert moved.controller.design_turbine == moved.descriptors[0]


def test_a_scenario_without_tables_imports_nothing_heavy():
    code = (
        f"import sys; from windcosim import Scenario; Scenario(**{MINIMAL}, controller='dmpc');"
        "print(sorted({'pandas', 'scipy', 'pyarrow', 'cvxpy', 'windcosim_controllers'}"
        " & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"

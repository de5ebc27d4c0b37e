import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.runs import Following, scenario, wide

from windcosim import Commands, InputError, simulate
from windcosim.plots.thinning import Envelopes, peaks


@given(st.lists(st.integers(-99, 99), min_size=1, max_size=200), st.integers(4, 40))
def test_thinning_keeps_the_ends_and_the_extremes(values, most):
    values = np.array(values, float)
    rows = peaks(values, most)
    assert len(rows) <= most
    assert (rows[0], rows[-1]) == (0, len(values) - 1)
    assert (values[rows].min(), values[rows].max()) == (values.min(), values.max())


@given(st.lists(st.integers(0, 60), max_size=6))
def test_envelopes_do_not_depend_on_how_the_table_is_cut(cuts):
    table = np.random.default_rng(1).normal(size=(60, 2))
    blocks = ({"x": block} for block in np.split(table, sorted(cuts)))
    series = Envelopes(blocks, 60, 6, np.array([0, 31, 59]))
    assert np.array_equal(series.high["x"], table.reshape(6, 10, 2).max(axis=1))
    assert np.array_equal(series.low["x"], table.reshape(6, 10, 2).min(axis=1))
    assert np.array_equal(series.frames["x"], table[[0, 31, 59]])


def test_notebook_plots_hold_the_recorded_values():
    results = simulate(scenario())
    lines = {trace.name: trace.y for trace in results.plot_power().data}
    assert list(lines) == ["Available", "To the grid"]
    assert lines["To the grid"] == pytest.approx(results.farm["power"] / 1e6)
    assert results.plot_turbine(1).data[0].y == pytest.approx(wide(results, "wind_speed")[1])
    assert results.plot_loads().data[0].y == pytest.approx(
        results.turbine_metrics["shaft_del"] / 1e3
    )
    colours = results.plot_map(10.2, "wind_speed").data[1].marker.color
    assert colours == pytest.approx(wide(results, "wind_speed").loc[10])
    with pytest.raises(InputError, match="from 0 to 2"):
        results.plot_turbine(3)


def deficit_along_the_row(results, time, x):
    wakes = results.plot_map(time).data[0]
    return 100 * (1 - np.interp(x, 1e3 * wakes.x, wakes.z[np.abs(wakes.y).argmin()]) / 10)


def test_the_maps_wake_is_jensens_and_travels_with_the_wind():
    stopping = Following(lambda scada: Commands(power_setpoint=[5e6 * (scada.time < 20), 5e6]))
    pair = scenario(duration=120, layout={"x": [0, 2000], "y": [0, 0]}, wind={"speed": 10})
    results = simulate(pair, stopping)
    x, thrust = np.array([400, 1200]), wide(results, "thrust_coefficient")[0]
    jensen = 100 * (1 - np.sqrt(1 - thrust[0])) / (1 + 2 * 0.05 * x / 126) ** 2
    assert deficit_along_the_row(results, 0, x) == pytest.approx(jensen, rel=0.01)
    # By then the air that left the rotor as it stopped has come 1,000 m.
    near, far = deficit_along_the_row(results, 120, x)
    assert near < 0.1 * jensen[0]
    assert far == pytest.approx(jensen[1], rel=0.01)


@pytest.mark.parametrize("model", ["jensen", "gaussian", "none"])
def test_a_settled_map_is_the_steady_solvers_field(model):
    yawed = Commands(yaw_setpoint=0.4)
    wind = {"speed": 9, "direction": 250}
    wake = {"model": model, "turbulence_intensity": 0.08}
    controller = Following(lambda scada: None, yawed)
    results = simulate(scenario(duration=2, wind=wind, wake=wake), controller)
    wakes, thrust = results.plot_map(0).data[0], wide(results, "thrust_coefficient").loc[0]
    x, y = np.meshgrid(1e3 * wakes.x, 1e3 * wakes.y)
    field = 100 * (1 - controller.farm.wakes.field(x, y, 1.0, 250, thrust, yaw=0.4))
    # Pixels differ only where they average over a wake's edge.
    assert np.abs(100 * (1 - wakes.z / 9) - field).sum() <= 0.05 * field.sum()
    assert wakes.zmin <= wakes.z.min() * (1 + 1e-6) and wakes.z.max() <= wakes.zmax * (1 + 1e-6)


class Logging(Following):
    def step(self, scada):
        if scada.time >= 5:
            self.log(clock=scada.time, shares=scada.power / scada.power.sum())


def test_any_signals_of_any_turbines_can_be_plotted_and_shown_in_a_notebook():
    layout = {"x": [0, 900, 1800], "y": [0, 0, 0], "names": ["A", "B", "<C>"]}
    results = simulate(scenario(layout=layout), Logging(None))
    figure = results.plot(
        ["thrust", "controller.shares", "farm.power", "controller.clock"], [2, "A"]
    )
    assert [trace.name for trace in figure.data[:2]] == ["&lt;C&gt;", "A"]
    assert figure.data[0].y == pytest.approx(wide(results, "thrust")[2])
    np.testing.assert_array_equal(figure.data[3].y, wide(results, "controller.shares")[0])
    assert figure.data[4].y == pytest.approx(results.farm["power"] / 1e6)
    assert figure.data[5].y[20] == 20
    farm, turbine = results.plot(["farm.power", "power"], 0).data
    assert (farm.name, farm.yaxis, turbine.yaxis) == ("Farm power", "y", "y2")
    assert results.plot_map("0.25 min").data[1].marker.color == pytest.approx(
        wide(results, "power").loc[15] / 1e6
    )
    assert results.plot_turbine("B").data[-1].meta == "controller.shares"
    assert f"{results.metrics['mean_power'] / 1e6:.4g}" in results._repr_html_()
    with pytest.raises(InputError, match="Did you mean 'pitch'"):
        results.plot("pich")


def test_the_animated_map_turns_its_rotors_and_keeps_one_scale():
    steering = Following(lambda scada: None, Commands(yaw_setpoint=[np.radians(30), 0, 0]))
    results = simulate(scenario(wind={"speed": [[0, 8], [30, 12]]}), steering)
    figure = results.animate_map(frames=4)
    assert [frame.name for frame in figure.frames] == ["0", "10", "20", "30"]
    assert [f.data[0].z.max() for f in figure.frames] == pytest.approx(
        [8, 28 / 3, 32 / 3, 12], 0.01
    )
    assert figure.data[0].zmax == pytest.approx(12, 0.01)
    # Turned anticlockwise from facing west, the rotor's northern tip has moved west.
    rotors = figure.data[2]
    tips = 1e3 * np.array(sorted(zip(rotors.x[:2], rotors.y[:2], strict=True)))
    assert tips[0] == pytest.approx([-63 / 2, 63 * np.sqrt(3) / 2], abs=0.5)
    assert figure.data[1].mode == "markers+text"

"""Turbines from steady curves, in tables and in the files of FLORIS and windIO."""

import numpy as np
import pytest
import yaml
from support.runs import windcosim

from windcosim import InputError, Scenario, load_turbine, simulate
from windcosim.importing.curves import Sizes
from windcosim.importing.importer import build_design
from windcosim.importing.output import write_files
from windcosim.importing.sources import read_source

# A made-up turbine of 3.4 MW and 130 m, whose knee is at 9.8 m/s.
WIND = np.arange(3, 25.1, 0.25)
OFFERED = 0.5 * 1.225 * np.pi * 65**2 * WIND**3
POWER = np.minimum(0.445 * OFFERED, 3.4e6)
THRUST = 0.78 * (POWER / (0.445 * OFFERED)) ** 1.15
SIZE = {"rotor_diameter": 130, "hub_height": 110}
FLORIS = SIZE | {
    "turbine_type": "made up",
    "power_thrust_table": {
        "wind_speed": WIND.tolist(),
        "power": (POWER / 1e3).tolist(),
        "thrust_coefficient": THRUST.tolist(),
    },
}


def curve(name, values):
    return {
        f"{name}_curve": {f"{name}_wind_speeds": WIND.tolist(), f"{name}_values": values.tolist()}
    }


IN_KILOWATTS = {"performance": curve("power", POWER / 1e3) | curve("Ct", THRUST)}
ORIGIN = {"x": [0], "y": [0]}


@pytest.fixture(scope="module")
def imported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("floris")
    farm = {"layout_x": [0, 650], "layout_y": [0, 0], "turbine_type": ["own"]}
    (folder / "own.yaml").write_text(yaml.safe_dump(FLORIS))
    (folder / "input.yaml").write_text(yaml.safe_dump({"farm": farm}))
    done = windcosim("import", "input.yaml", "--out", "out", cwd=folder)
    assert done.returncode == 0, done.stderr
    assert "only indicative" in done.stdout
    return folder / "out"


def test_the_steady_curves_are_the_users(imported):
    away = (abs(WIND - 9.8) > 0.5) & (WIND > 3)
    steady = load_turbine(imported / "turbine.yaml").steady(WIND[away])
    assert steady["power"] == pytest.approx(POWER[away], abs=0.02 * 3.4e6)
    assert steady["thrust_coefficient"] == pytest.approx(THRUST[away], abs=0.03)


def test_it_can_be_derated_and_yawed(imported):
    turbine = load_turbine(imported / "turbine.yaml")
    free, derated = turbine.steady([8, 14]), turbine.steady([8, 14], power_setpoint=1e6)
    assert derated["power"] == pytest.approx(1e6, rel=1e-3)
    assert (derated["thrust"] < free["thrust"]).all()
    yawed = turbine.steady([8], yaw_setpoint=np.radians(20))["power"]
    assert yawed / free["power"][0] == pytest.approx(np.cos(np.radians(20)) ** 1.88, abs=0.01)


def test_a_farm_file_brings_its_layout(imported):
    powers = simulate(Scenario.load(imported / "farm.yaml").replace({"duration": 20}))
    front, waked = powers.turbine_metrics["mean_power"]
    assert front == pytest.approx(np.interp(9, WIND, POWER), rel=0.02)
    assert waked < 0.7 * front


def test_a_thrust_coefficient_that_never_falls_gives_a_stable_turbine(tmp_path):
    """As the turbines of IEA Wind Task 37's case studies have."""
    (tmp_path / "a.csv").write_text(table("ws,power [W],ct", WIND, POWER, 0 * WIND + 8 / 9))
    (design,), _ = read_source(tmp_path / "a.csv", Sizes(130, 110), None)
    imported = build_design(design, "Flat", "turbine.yaml")
    assert imported.unstable_winds == []
    assert imported.curve.thrust_coefficient == pytest.approx(8 / 9, abs=0.03)


def table(header, *columns, separator=","):
    rows = (separator.join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", table("Wind speed [m/s],Power [MW],Ct", WIND, POWER / 1e6, THRUST)),
        ("a.csv", table("ct;ws;power", THRUST, WIND, POWER / 1e3, separator=";").replace(".", ",")),
        ("a.csv", table("v,Cp,Thrust (kN)", WIND, POWER / OFFERED, THRUST * OFFERED / WIND / 1e3)),
        ("a.yaml", yaml.safe_dump({"performance": curve("power", POWER) | curve("Ct", THRUST)})),
        ("a.csv", table("wspd (m s-1),Leistung,Schubbeiwert", WIND, POWER / 1e3, THRUST)),
        ("a.yaml", yaml.safe_dump(IN_KILOWATTS)),
        (
            "a.yaml",
            yaml.safe_dump([{"layouts": [{"coordinates": ORIGIN}], "turbines": IN_KILOWATTS}]),
        ),
    ],
    ids=["units", "semicolons", "coefficient and force", "windIO", "names", "kW", "list of farms"],
)
def test_each_form_gives_the_same_curves(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    (design,), _ = read_source(tmp_path / name, Sizes(130, 110), None)
    wind = design.source_curve.wind
    assert design.source_curve.power == pytest.approx(np.interp(wind, WIND, POWER), rel=1e-3)
    assert design.source_curve.thrust_coefficient == pytest.approx(np.interp(wind, WIND, THRUST))


@pytest.mark.parametrize(
    ("text", "sizes", "cause"),
    [
        (table("ws,power,ct", WIND, POWER, THRUST), Sizes(), "--rotor-diameter"),
        (table("ws,power", WIND, POWER), Sizes(130, 110), "thrust coefficient"),
        (table("ws,power [W],ct", WIND, POWER, THRUST), Sizes(65, 110), "power coefficient"),
    ],
    ids=["no size", "no thrust", "a radius for the diameter"],
)
def test_curves_that_cannot_be_a_turbine_are_refused(tmp_path, text, sizes, cause):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read_source(tmp_path / "a.csv", sizes, None)


def test_a_coarse_curve_runs_on_straight_lines_from_its_last_zero(tmp_path):
    (tmp_path / "a.csv").write_text("ws,power,ct\n0,0,0\n3,0,0.8\n11,3400,0.7\n25,3400,0.05\n")
    (design,), _ = read_source(tmp_path / "a.csv", Sizes(130, 110), None)
    curve = build_design(design, "Coarse", "turbine.yaml").curve
    assert curve.wind[0] == 3
    expected = np.interp(curve.wind, [3, 11], [0, 3.4e6])
    assert curve.power == pytest.approx(expected, abs=0.02 * 3.4e6)


def test_an_edited_file_is_never_replaced(tmp_path):
    for text in ("first", "second"):
        write_files(tmp_path, {"Own.mo": text})
    edited = (tmp_path / "Own.mo").read_text() + " edited"
    assert edited.endswith("second edited")
    (tmp_path / "Own.mo").write_text(edited)
    with pytest.raises(InputError, match="would be lost"):
        write_files(tmp_path, {"Own.mo": "third"})
    assert (tmp_path / "Own.mo").read_text() == edited


def test_a_users_own_tables_may_have_another_size(shared_data):
    results = simulate(
        Scenario.load(shared_data.parent / "cases/turbines/own-tables/scenario.yaml")
    )
    speed = results.turbines["rotor_speed"].iloc[-1]
    assert 6 < speed * 63 / 8 < 9  # where the made-up table's power peaks
    assert results.metrics["mean_power"] > 1.5e6

"""Users' Modelica that built with the library of commit 1b1c857."""

import pytest

from windcosim import load_turbine

RATINGS = {"rotor_diameter": 126, "hub_height": 90, "rated_power": 5e6}


def own_turbine(folder, body, **ratings):
    (folder / "Own.mo").write_text(f"package Own model Turbine {body} end Turbine; end Own;")
    keys = {"model": "Own.Turbine", "sources": [folder / "Own.mo"], "settle": 0}
    return load_turbine(keys | RATINGS | ratings, compiler="rumoca")


def test_the_15_mw_turbine_can_be_extended(tmp_path):
    ratings = {"rotor_diameter": 241.94, "hub_height": 150, "rated_power": 15e6}
    own = own_turbine(tmp_path, "extends WindCosim.Turbines.Iea15MW;", **ratings)
    winds = [4, 10, 14]  # the first two are where its pitch follows a schedule
    expected = load_turbine("iea15mw", compiler="rumoca").steady(winds)
    for name, values in own.steady(winds).items():
        assert values == pytest.approx(expected[name]), name


def test_a_model_keeps_names_that_the_library_has_since_taken(tmp_path):
    body = """extends WindCosim.Turbines.Nrel5MW;
        parameter Real blades = 3;
        Real estimator = 2*wind_speed;
        output Real blade_flap_moment = 14*thrust/blades;"""
    state = own_turbine(tmp_path, body).steady(9, outputs=["estimator"])
    shipped = load_turbine("nrel5mw", compiler="rumoca").steady(9)
    assert state["estimator"] == 18
    assert state["power"] == pytest.approx(shipped["power"])
    assert state["blade_flap_moment"] == pytest.approx(14 * shipped["thrust"] / 3)

import numpy as np
import pytest
from support.foreign_fmus import load, run, steady_power

from windcosim.core.errors import InputError
from windcosim.fmi import with_variables

WIND = np.linspace(7, 13, 30)
NAMED = {"Pref": "kW", "Pel": "kW", "omega": "rpm"}
DEFINED = """<UnitDefinitions>
<Unit name="kilowatt"><BaseUnit kg="1" m="2" s="-3" factor="1000"/></Unit>
<Unit name="U/min"><BaseUnit s="-1" rad="1" factor="0.10471975511965977"/></Unit>
<Unit name="bar"><BaseUnit kg="1" m="-1" s="-2" factor="1e5"/></Unit>
<Unit name="degC"><BaseUnit K="1" offset="273.15"/></Unit>
</UnitDefinitions>"""
IN_DESCRIPTOR = {
    "power_setpoint": {"name": "Pref", "unit": "kW"},
    "power": {"name": "Pel", "unit": "kW"},
    "rotor_speed": {"name": "omega", "unit": "rpm"},
}


@pytest.mark.parametrize(
    ("options", "signals"),
    [
        ({}, IN_DESCRIPTOR),
        ({"units": NAMED}, {}),
        ({"units": NAMED}, IN_DESCRIPTOR),
        ({"units": NAMED | {"omega": "1/min"}}, {}),
        ({"units": {"Pref": "kilowatt", "Pel": "kilowatt", "omega": "U/min"}}, {}),
    ],
    ids=["descriptor", "declared", "both", "per-minute", "defined"],
)
def test_a_kw_and_rpm_fmu_equals_its_si_twin(build, version, options, signals, caplog):
    twin = run([load(build(version=version))], WIND, 2e6)
    path = build(version=version, si=False, extra_xml=DEFINED, **options)
    fmu = load(path, signals=signals)
    for name, values in run([fmu], WIND, 2e6).items():
        np.testing.assert_allclose(values, twin[name], rtol=1e-14)
    assert fmu.start_values == {"power_setpoint": 5e6}
    assert not caplog.records


def test_the_descriptor_corrects_a_declared_unit_with_a_warning(build, caplog):
    fmu = load(build(si=False, units={"Pel": "W"}), signals=IN_DESCRIPTOR)
    assert run([fmu], [8.0])["power"][0, 0] == pytest.approx(steady_power(8))
    assert "declares 'Pel' in W, but the descriptor says kW" in caplog.text


def test_further_variables_are_recorded_in_si(build):
    path = build(units={"resource": "degC", "gain": "kHz", "clock": "furlong"}, extra_xml=DEFINED)
    signals = run([load(path, ["resource", "gain", "clock", "enabled"])], [8.0, 8.0])
    last = {name: signals[name][1, 0] for name in ("resource", "gain", "clock", "enabled")}
    assert last == {"resource": 315.15, "gain": 500, "clock": pytest.approx(0.1), "enabled": 1}


@pytest.mark.parametrize(
    ("kind", "seen"),
    [("Float32", np.float32(300.6)), ("Int8", 127), ("UInt8", 255), ("Boolean", 1)]
    + [(f"{sign}Int{bits}", 301) for sign in ("", "U") for bits in (16, 32, 64)],
)
def test_every_value_type_of_fmi_3_goes_in_and_out(build, reference, kind, seen):
    fmu = load(build(version=3, types={"Pref": kind}), ["Pref"], settle=0)
    assert run([fmu], [8.0, 8.0], 300.6, reference=reference)["Pref"].tolist() == [[seen]] * 2


def test_parameters_for_all_turbines_and_for_each(build, version, reference):
    shared = {"tau": "500 ms", "label": "héllo %s", "bias": 10}
    fmu = load(build(version=version, units={"tau": "s"}), ["gain"], parameters=shared)
    own = [{}, {"tau": 4}, {"enabled": False}]
    signals = run([fmu] * 3, [8.0], parameters=own, reference=reference)
    assert signals["gain"].tolist() == [[2, 0.25, 2]]
    np.testing.assert_allclose(signals["power"], [[1536010, 1536010, 10]], rtol=1e-7)
    assert fmu.parameters()["tau"] == 0.5
    assert fmu.parameters({"tau": 8})["gain"] == 0.125


def test_text_parameters_reach_the_fmu(build, version, reference):
    path = build(version=version)
    fmu = load(path, ["labelLength"], parameters={"label": "héllo"}, settle=0)
    signals = run([fmu] * 2, [8.0], parameters=[{}, {"label": "%s"}], reference=reference)
    assert signals["labelLength"].tolist() == [[6, 2]]


@pytest.mark.parametrize(
    ("options", "keys", "message"),
    [
        ({}, {"signals": {"power": "Pell"}}, r"power: .*no variable 'Pell'. Did you mean 'Pel'"),
        ({}, {"signals": {"power": "a", "pitch": "b"}}, r"(?s)'a'.*'b'"),
        ({}, {"signals": {"wind_speed": "Pel"}}, "'Pel' is not an input"),
        ({}, {"signals": {"power": "label"}}, "'label' is text"),
        ({}, {"signals": {"yaw_setpoint": "Pref"}}, "both set 'Pref'"),
        ({"units": {"Pel": "kN"}}, {}, "'Pel' is declared in kN.*wrong dimension"),
        ({"units": {"Pel": "bar"}, "extra_xml": DEFINED}, {}, "in bar.*wrong dimension"),
        ({"units": {"Pel": "horse"}}, {}, "'horse' is not a known unit"),
        ({}, {"parameters": {"tao": 1}}, "no parameter 'tao'. Did you mean 'tau'"),
        ({}, {"parameters": {"gain": 1}}, "'gain' cannot be set.*calculated"),
        ({}, {"parameters": {"faultKind": 1.5}}, "'faultKind'.*whole number"),
        ({}, {"parameters": {"enabled": 3}}, "'enabled'.*true or false"),
        ({}, {"parameters": {"tau": "2 s"}}, "'tau'.*declares no unit"),
        ({"units": {"tau": "s"}}, {"parameters": {"tau": "2 m"}}, "'tau'.*wrong dimension"),
        ({"kinds": ["CoSimulation"]}, {"interface": "model exchange"}, "not offer model_exchange"),
    ],
)
def test_a_descriptor_that_does_not_fit_names_the_cause(build, options, keys, message):
    with pytest.raises(InputError, match=message):
        load(build(**options), **keys)


def test_a_variable_that_no_type_has_is_refused(build):
    with pytest.raises(InputError, match=r"no variable 'heigth'\. Did you mean 'height'"):
        with_variables([load(build()), load(build(version=3))], ["heigth"])

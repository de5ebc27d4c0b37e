"""Small Modelica models, built with the portable compiler and run by FMPy's own simulator."""

import fmpy
from numpy.linalg import norm

from windcosim import Scenario, simulate
from windcosim.build import build_fmu


def build_text(folder, text, model="M"):
    source = folder / "M.mo"
    source.write_text(text, encoding="utf-8")
    return build_fmu(model, [source], name="m", compiler="rumoca").path


def build_body(folder, body):
    """The body's first line is line 2 of M.mo."""
    return build_text(folder, f"model M\n{body}\nend M;\n")


def trajectory(fmu, stop=1.0, interval=0.1, values=None, **options):
    known = variables(fmu)
    # FMPy passes over a start value that it may not set.
    assert all(known[name].causality in ("parameter", "input") for name in values or ())
    options.setdefault("fmi_type", "CoSimulation")
    return fmpy.simulate_fmu(
        str(fmu), stop_time=stop, output_interval=interval, start_values=values or {},
        validate=False, **options,
    )  # fmt: skip


def final(fmu, stop=1.0, values=None, **options):
    rows = trajectory(fmu, stop, stop / 2, values, **options)
    return dict(zip(rows.dtype.names, rows[-1].tolist(), strict=True))


def variables(fmu):
    return {v.name: v for v in fmpy.read_model_description(str(fmu)).modelVariables}


def assert_compilers_agree(turbine):
    """Within 0.5 % in the root mean square, in a wind that crosses rated. Returns both runs."""
    values = {
        "duration": 200,
        "turbine": turbine,
        "layout": {"x": [0, 1500], "y": [0, 0]},
        "wind": {"speed": 12, "turbulence_intensity": 0.12},
    }
    ours, theirs = (simulate(Scenario(compiler=c, **values)) for c in ("rumoca", "openmodelica"))
    for signal in ("power", "rotor_speed", "pitch", "shaft_torque", "thrust", "tower_moment"):
        expected = theirs.turbines[signal]
        assert norm(ours.turbines[signal] - expected) < 0.005 * norm(expected), signal
    return ours, theirs

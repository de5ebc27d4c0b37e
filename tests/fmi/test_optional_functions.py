"""Functions that exporters get wrong or leave out."""

import subprocess
import sys

import numpy as np
import pytest
from support import foreign_fmus as foreign
from support.foreign_fmus import load, run, steady_power

from windcosim import linearize
from windcosim.scenario import dump_yaml

USES = """
from windcosim import Scenario, linearize, simulate
from windcosim.cli import main

layout = {"x": [0, 800], "y": [0, 0]}
farm = Scenario(duration=2, layout=layout, wind={"speed": 8}, turbine="x.yaml")
for interface in ("co_simulation", "model_exchange"):
    for speed, reference in [(7, False), (9, False), (7, True)]:
        case = farm.replace({"wind.speed": speed, "turbine.interface": interface})
        print(simulate(case, reference=reference).turbines["power"][0])
print(linearize("x.yaml", 8).operating_point["power"], flush=True)
main(["check", "x.yaml"])
"""


def python(script, *arguments, folder):
    command = [sys.executable, "-c", script, *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def test_nothing_resets_an_fmu_or_rolls_it_back_even_if_it_offers_that(build, version, tmp_path):
    state = "FMUstate" if version == 2 else "FMUState"
    fmu = load(build(version=version, flags=f'canGetAndSet{state}="true"'))
    for name in ("Reset", f"Get{state}", f"Set{state}"):
        call = f"import ctypes, sys; ctypes.CDLL(sys.argv[1]).fmi{version}{name}(None, None)"
        assert python(call, fmu.library, folder=tmp_path).returncode < 0

    (tmp_path / "x.yaml").write_text(dump_yaml(foreign.descriptor(fmu.path)))
    child = python(USES, folder=tmp_path)
    assert child.returncode == 0, child.stderr
    powers = [float(line) for line in child.stdout.splitlines()[:7]]
    np.testing.assert_allclose(powers, steady_power([7, 9, 7] * 2 + [8]), rtol=1e-6)
    assert "can serve as a turbine" in child.stdout


def test_terminate_and_nominals_may_be_left_out(build, version, interface, reference):
    path = build("SPARSE", version=version)
    power = run([load(path, interface=interface)], [8.0, 8.0], reference=reference)["power"]
    np.testing.assert_allclose(power, steady_power(8), rtol=1e-6)


def test_linearize_needs_no_nominals(build, version):
    model = linearize(foreign.descriptor(build("SPARSE", version=version)), 8)
    assert np.linalg.eigvals(model.A).real.min() == pytest.approx(-1 / 2)

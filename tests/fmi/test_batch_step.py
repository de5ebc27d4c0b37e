"""The batch step of the portable compiler's FMUs, against the standard calls through FMPy."""

import math
import platform
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from support.foreign_fmus import RATINGS
from support.modelica_models import build_body

from windcosim import load_turbine
from windcosim.fmi import Fleet, FmuError, FmuType
from windcosim.fmi.descriptor import Descriptor
from windcosim.fmi.kernel.group import KernelGroup

EVERY_CONSTRUCT = """
function collatz input Integer first; output Integer passes = 0; protected Integer n = first;
algorithm
  for i in 1:40 loop
    passes := passes + (if n > 1 then 1 else 0);
    n := if n == 1 then 1 elseif mod(n, 2) == 0 then div(n, 2) else 3*n + 1;
  end for;
end collatz;
function picked input Real a[:]; input Integer i; output Real y; algorithm y := a[i]; end picked;
constant Real table[3] = {2, 3, 5};
parameter Real maxStep = 0.05, rate = 1, gains[3] = {1, 2, 3}, failAt = 1e9, loseAt = 1e9;
parameter Real growth = 0;
parameter Integer seed = 1;
parameter Boolean doubled = false;
input Real wind_speed, power_setpoint(unit="kW");
input Integer yaw_setpoint;
input Boolean stop;
output Real power(unit="kW"), thrust_coefficient = 0.5;
output Real rotor_speed = if time > loseAt then sqrt(-1 - time) else 1;
output Real libm = exp(-x) + log(u) + u^1.5 + u^(-1) + atan2(x, u) + tanh(x) + sqrt(x - 9);
output Real sine = sin(wind_speed), cosine = cos(wind_speed);
output Real rounded = floor(-wind_speed) + mod(-wind_speed, 0.7) + abs(-n) + max(n, 9)*sign(x - 9);
output Real looked = picked(table, n - 7), own = picked(gains, n - 7) + picked({x, u, time}, n - 7);
output Real large = integer(u*3e14) - 7*integer(-u*1e13);
output Integer passes = if n > 8 then collatz(n - 8 + seed - 1) else -1;
output Boolean windy = u > 9 and not stop or doubled;
Real hidden = x*u + yaw_setpoint, x, z(start=1);
protected
Real u = min(abs(wind_speed) + 1e-3, 20);
Integer n = integer(u);
initial equation x = u;
equation
der(x) = rate*((if doubled then 2 else 1)*u - x) + (if stop then -cos(time) else 0);
der(z) = growth*z*z;
power = min(power_setpoint, x^3) + yaw_setpoint;
assert(time < failAt, "Too late.");
"""
RECORDED = "libm sine cosine rounded looked own large passes windy hidden x rate".split()  # noqa: SIM905
SIGNALS = {"stop": "stop", "yaw_setpoint": "yaw_setpoint"}


def widths():
    """The lanes that this processor has, as Linux or the architecture tells."""
    if platform.machine() in ("arm64", "aarch64"):
        return {2}
    flags = Path("/proc/cpuinfo").read_text().split() if sys.platform == "linux" else []
    return {lanes for lanes, flag in ((4, "avx2"), (8, "avx512dq")) if flag in flags}


@pytest.fixture(params=[2, 4, 8])
def lanes(request, monkeypatch):
    if request.param not in widths():
        pytest.skip(f"this processor has no {request.param} lanes")
    monkeypatch.setattr(KernelGroup, "most_lanes", request.param)


def every_construct(folder):
    path = build_body(folder, EVERY_CONSTRUCT)
    return FmuType(path, Descriptor(fmu=str(path), signals=SIGNALS, **RATINGS), RECORDED)


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return every_construct(tmp_path_factory.mktemp("batch"))


def stepped(types, wind, inflow=(), **options):
    """The samples, the steps that were batched, and any failure. Commands change at random."""
    random = np.random.default_rng(1)
    highest = {"power_setpoint": 5e6, "yaw_setpoint": 0.7, "stop": 1.2}
    with Fleet(types, 0.1, inflow=inflow, **options) as fleet:
        samples = np.zeros((len(wind), len(fleet.signals), len(types)))
        samples[:, 0] = wind
        gusts = random.normal(size=(len(wind), len(inflow), len(types)))
        fleet.first_inflow[:] = gusts[0]
        fleet.start(samples[0])
        groups, error = list(fleet.groups), None
        for first in range(1, len(wind), 10):
            for role in sorted(highest.keys() & fleet.commands.keys()):
                values = random.uniform(0, highest[role], len(types))
                values = np.floor(values) if role == "stop" else values
                fleet.commands[role][:] = np.where(random.random(len(types)) < 0.2, np.nan, values)
            try:
                fleet.advance(samples[first : first + 10], gusts[first : first + 10])
            except FmuError as failure:
                samples, error = samples[: first + failure.steps_done], str(failure)
                break
    signals = dict(zip(fleet.signals, samples.swapaxes(0, 1), strict=True))
    return signals, sum(getattr(group, "batched", 0) for group in groups), error


def assert_same_bits(ours, theirs):
    for name, expected in theirs.items():
        np.testing.assert_array_equal(ours[name], expected, err_msg=name)
        assert (np.signbit(ours[name]) == np.signbit(expected))[~np.isnan(expected)].all(), name


def assert_batch_equals_fmpy(types, wind, **options):
    expected, _, error = stepped(types, wind, reference=True, **options)
    assert error is None
    for threads in (1, 2):
        ours, batched, _ = stepped(types, wind, threads=threads, **options)
        assert batched == wind[1:].size
        assert_same_bits(ours, expected)
    return expected


def assert_every_construct_agrees(model):
    own = [
        {
            "rate": 1 + i,
            "maxStep": 0.1 / (1 + i % 3),
            "gains[2]": i,
            "seed": 1 + i,
            "doubled": i < 3,
        }
        for i in range(21)
    ]
    wind = np.random.default_rng(2).uniform(6, 13, (31, len(own)))
    signals = assert_batch_equals_fmpy([model] * len(own), wind, parameters=own)
    assert 0 < np.isnan(signals["looked"]).mean() < 1  # subscripts strayed, and some did not
    assert len(np.unique(signals["passes"])) > 10


def test_every_construct_with_parameters_of_its_own(lanes, model):
    assert_every_construct_agrees(model)


@pytest.mark.parametrize(
    "compiler", ["cc -DX86=0", f"'{sys.executable}' -m ziglang cc"], ids=["plain", "zig"]
)
def test_the_lanes_of_other_processors_and_compilers(compiler, tmp_path, monkeypatch):
    """Without X86, the lanes are those of ARM processors, in plain vector types."""
    if not widths():
        pytest.skip("this processor has no lanes")
    if "ziglang" in compiler:
        pytest.importorskip("ziglang")
    with monkeypatch.context() as patch:
        patch.setenv("CC", compiler)
        model = every_construct(tmp_path)
    assert_every_construct_agrees(model)


def test_bladed_turbines_between_those_of_another_type(lanes, model):
    turbine = load_turbine("nrel5mw").fmu
    types = [model if i in (9, 11, 12, 20) else turbine for i in range(41)]
    wind = np.linspace(2, 27, len(types)) + np.random.default_rng(3).normal(size=(31, len(types)))
    assert_batch_equals_fmpy(types, wind, inflow=turbine.inflow)


def test_sine_and_cosine_are_within_two_units_of_the_last_place(lanes, model):
    random = np.random.default_rng(4)
    angles = np.r_[
        random.uniform(-7, 7, 4000),
        random.choice([-1, 1], 4000) * 10 ** random.uniform(-20, 20, 4000),
        random.integers(-3 * 10**7, 3 * 10**7, 1900) * (np.pi / 2),
        np.arange(200) * (np.pi / 4),
    ].reshape(-1, 100)
    signals, batched, _ = stepped([model] * 100, angles)
    assert batched == angles[1:].size
    for name, function in (("sine", math.sin), ("cosine", math.cos)):
        np.testing.assert_array_max_ulp(signals[name], np.vectorize(function)(angles), 2)


@pytest.mark.parametrize(
    ("parameter", "early", "late", "cause"),
    [
        ("failAt", 1.35, 1.75, "Too late"),
        ("loseAt", 1.35, 1.75, "rotor_speed"),
        ("growth", 0.8, 0.65, "no longer finite"),
    ],
)
def test_the_first_failure_is_blamed_and_the_samples_before_it_kept(
    lanes, model, parameter, early, late, cause
):
    own = [{} for _ in range(45)]
    own[10], own[37], own[38] = {parameter: late}, {parameter: early}, {parameter: early}
    wind = np.random.default_rng(5).uniform(6, 13, (31, len(own)))
    expected, _, _ = stepped([model] * len(own), wind, parameters=own, reference=True)
    for threads in (1, 2):
        ours, batched, error = stepped([model] * len(own), wind, parameters=own, threads=threads)
        assert re.match(f"Turbine 37 .* from 1.3 s to 1.4 s: .*{cause}", error)
        assert batched > 10 * len(own) and len(ours["power"]) == 14
        assert_same_bits(ours, expected)

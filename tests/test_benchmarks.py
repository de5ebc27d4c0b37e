"""Short versions of the benchmarks: they must run and compare like with like. Nothing is timed."""

import subprocess
import sys
from pathlib import Path

import pytest

BENCHMARKS = Path(__file__).parents[1] / "benchmarks"


def output_of(*arguments):
    command = [sys.executable, *arguments]
    done = subprocess.run(command, cwd=BENCHMARKS, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_speed_benchmarks_sides_do_the_same_work():
    script = """
from speed import *
short = {"duration": 3}
for keys in (short | AVERAGED, short | MODEL_EXCHANGE):
    bare(keys)  # exits if its powers are not the run's
sides = side_by_side(1, partial(run, short), partial(run, short | {"threads": 2}))
require_same_bits(*sides)
require_same_bits([fleet_steps(1, 60)], [fleet_steps(8, 60)])
print(ratio("", [Cost(6), Cost(12), Cost(60)], [Cost(1), Cost(3), Cost(3)], size=2)[1:3])
"""
    assert output_of("-c", script) == "('3', '2')\n"


@pytest.mark.parametrize(
    ("arguments", "line"),
    [
        ("mpc.py --turbines 4 --periods 5", "set-points differ by at most"),
        ("studies.py --cases 1 --small-cases 10", "on 2 workers / 1"),
        ("tables.py 1", "of pandas's time"),
    ],
)
def test_a_benchmark_runs_to_its_ratio(arguments, line):
    assert line in output_of(*arguments.split())

import json
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner
from jsonschema import Draft202012Validator
from support.inputs import DESCRIPTOR, MINIMAL, scenario

from windcosim.cli import main
from windcosim.host.resources import FMUS

ROOT = Path(__file__).parents[2]


def validator(*arguments):
    schema = json.loads(CliRunner().invoke(main, ["schema", *arguments]).stdout)
    Draft202012Validator.check_schema(schema)
    return Draft202012Validator(schema)


def test_the_published_schemas_and_reference_are_current():
    command = [sys.executable, ROOT / "tools" / "scenario_reference.py", "--check"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def test_the_schema_accepts_short_and_full_forms():
    short = {"controller": "dmpc", "wake": "none", "turbine": ["nrel5mw", DESCRIPTOR]}
    short |= {"demand": [[0, "3 MW"]], "duration": "1 min"}
    assert list(validator().iter_errors(MINIMAL | short)) == []
    assert list(validator().iter_errors(scenario(**short).to_dict())) == []


@pytest.mark.parametrize("wrong", [{"durations": 1}, {"seed": -1}, {"layout": {"grid": {}}}])
def test_the_schema_objects_to_mistakes(wrong):
    assert not validator().is_valid(MINIMAL | wrong)


def test_the_shipped_descriptors_fit_their_schema():
    check = validator("descriptor")
    verdicts = {check.is_valid(yaml.safe_load(path.read_bytes())) for path in FMUS.glob("*.yaml")}
    assert verdicts == {True}

"""`windcosim score`, on parts of its suite."""

import hashlib
import json

import pytest
from support.runs import windcosim

from windcosim import InputError, Scenario, simulate
from windcosim.study import suite
from windcosim.study.runner import Runner
from windcosim.study.scoring import score

OWN = """
from dataclasses import dataclass
from windcosim import Commands, Controller, InputError

@dataclass
class Own(Controller):
    share: float = 1.0

    def start(self, farm):
        if len(set(farm.rated_power)) > 1:
            raise InputError("It needs like turbines.")

    def step(self, scada):
        if scada.grid_frequency and scada.time > 5:
            raise ValueError("no droop here")
        return Commands(power_setpoint=self.share * scada.demand / 6)
"""


def test_a_card_holds_the_runs_of_the_suite_and_says_what_could_not_run(tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    words = "own.py:Own --set share=0.9 --scenarios surplus,mixed,dip --seeds 2 --workers 0 --json"
    done = windcosim("score", *words.split(), "--out", "card", "--debug", cwd=tmp_path)
    assert done.returncode == 1, done.stderr
    card = json.loads(done.stdout)
    assert card == json.loads((tmp_path / "card" / "score.json").read_text())
    surplus, mixed, dip = card["scenarios"].values()
    assert (mixed["status"], dip["status"]) == ("unable", "failed")
    assert "like turbines" in mixed["reason"]
    assert "no droop here" in dip["reason"]
    assert 'in step\n    raise ValueError("no droop here")' in done.stderr
    assert "like turbines" in (tmp_path / "card" / "score.html").read_text(encoding="utf-8")

    # It asks for a tenth too little of 18 MW.
    assert surplus["metrics"]["tracking_rmse"]["mean"] == pytest.approx(1.8e6, rel=0.01)
    against = surplus["metrics"]["energy"]["apc"]
    assert against["low"] <= against["change"] == pytest.approx(-10, abs=0.1)
    keys = suite.SUITE["surplus"].values
    runs = [simulate(Scenario(**keys, seed=seed)).metrics["tower_del"] for seed in (1, 2)]
    assert surplus["metrics"]["tower_del"]["greedy"]["mean"] == pytest.approx(sum(runs) / 2)


def test_a_misspelt_scenario_gets_a_suggestion():
    with pytest.raises(InputError, match="regulation"):
        score([{"controller": "apc"}], Runner(0), ["regulaton"])


def test_the_suite_changes_only_with_its_version():
    text = json.dumps([suite.SEEDS, [trial.values for trial in suite.SUITE.values()]])
    assert (suite.VERSION, hashlib.sha256(text.encode()).hexdigest()[:12]) == (1, "8a35bd4dd5aa")

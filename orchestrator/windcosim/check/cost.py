"""What a step costs, timed inside one child process, so that no pipe is counted."""

import json
import logging
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from windcosim.check.findings import Finding
from windcosim.check.trial_runs import STEP, TrialRuns
from windcosim.fmi import FmuType
from windcosim.fmi.descriptor import Descriptor

_BLOCK, _MOST_BLOCKS, _ENOUGH_SECONDS = 50, 60, 0.3


def step_cost(trials: TrialRuns) -> Iterator[Finding]:
    job = {
        "path": str(trials.fmu.path),
        "descriptor": trials.fmu.descriptor.model_dump(mode="json"),
        "parameters": dict(trials.parameters),
    }
    try:
        answer = subprocess.run(
            [sys.executable, "-P", "-m", __name__],
            input=json.dumps(job).encode(),
            capture_output=True,
            timeout=60 + trials.fmu.descriptor.timeout,
            check=True,
        )
    except subprocess.SubprocessError:
        yield Finding("warning", "It failed or hung while its steps were being timed.")
        return
    seconds = float(answer.stdout)
    farm = seconds * 100 * 3600 / STEP
    yield Finding(
        "note",
        f"A step of {STEP:g} s costs {seconds * 1e6:,.1f} µs: "
        f"{farm:,.0f} s for an hour of 100 turbines on one thread.",
    )


def _time_steps(job: dict[str, Any]) -> float:
    trials = TrialRuns(
        FmuType(Path(job["path"]), Descriptor(**job["descriptor"])), job["parameters"]
    )
    trials.fmu.contained = False  # this is the child process
    with trials.started(12 + np.sin(np.linspace(0, 2 * np.pi, _BLOCK))[:, None]) as (
        fleet,
        samples,
    ):
        times: list[float] = []
        while len(times) < _MOST_BLOCKS and sum(times) < _ENOUGH_SECONDS:
            began = time.perf_counter()
            fleet.advance(samples)
            times.append(time.perf_counter() - began)
    return float(np.median(times)) / _BLOCK


if __name__ == "__main__":
    logging.disable()
    reply = os.dup(1)
    os.dup2(2, 1)  # for what the FMU prints
    os.write(reply, str(_time_steps(json.load(sys.stdin))).encode())

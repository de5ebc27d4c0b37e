"""The whole check of an FMU or a descriptor."""

from collections.abc import Iterator
from pathlib import Path

from windcosim.check import behaviour, inspection
from windcosim.check.cost import step_cost
from windcosim.check.findings import Finding
from windcosim.check.magnitudes import judge_magnitudes
from windcosim.check.proposal import Proposal
from windcosim.check.trial_runs import STEP, TrialRuns
from windcosim.core.errors import WindcosimError
from windcosim.fmi.base_step import find_base_step
from windcosim.fmi.binaries import find_library
from windcosim.fmi.descriptor import Descriptor
from windcosim.fmi.package import open_package
from windcosim.scenario import load_descriptor
from windcosim.turbine.model import compiled_fmu, load_turbine


class Examination:
    """`target` is an FMU, a descriptor's file or a shipped name. A bad file is an InputError."""

    def __init__(self, target: str) -> None:
        self._descriptor: Descriptor | None = None
        path = Path(target)
        if path.suffix.lower() not in (".fmu", ".zip"):
            self._descriptor = load_descriptor(target)
            path = self._descriptor.fmu or compiled_fmu(self._descriptor, "auto")
        self.package = open_package(path)
        self.proposal = None if self._descriptor else Proposal(self.package)
        """For an FMU without a descriptor; complete once `findings` has run."""

    def findings(self) -> Iterator[Finding]:
        yield from inspection.validate(self.package)
        try:
            if self.proposal is None:
                assert self._descriptor is not None
                yield from _probe(self._descriptor)
            else:
                yield from self._probe_proposal(self.proposal)
        except WindcosimError as error:
            yield Finding("problem", str(error))

    def _probe_proposal(self, proposal: Proposal) -> Iterator[Finding]:
        offer = next(iter(self.package.description.interfaces.values()))
        find_library(self.package, offer.identifier)  # a wrong platform matters more than roles
        for choices in proposal.lacking:
            text = f"No variable seems to play {' or '.join(choices)}. Name one in the descriptor."
            yield Finding("problem", text)
        if not proposal.lacking:
            proposal.measure()
            yield from _probe(proposal.descriptor(), guessed=True)


def _probe(descriptor: Descriptor, *, guessed: bool = False) -> Iterator[Finding]:
    # Loading tries out a model that is taken to start trimmed, which must not crash the check.
    contained = {"isolation": "process"} if descriptor.isolation == "auto" else {}
    turbine = load_turbine(descriptor.model_dump() | contained)
    trials = TrialRuns(turbine.fmu, turbine.overrides)
    find_base_step(trials.fmu, STEP, turbine.overrides, reference=False)
    yield from inspection.describe_use(turbine.fmu, STEP, guessed=guessed)
    yield from behaviour.independence(trials)
    yield from behaviour.start_up(trials)
    curve = trials.power_curve()
    yield from behaviour.follows_wind(trials, curve)
    yield from behaviour.nears_rated(trials, curve)
    yield from judge_magnitudes(descriptor, curve)
    yield from behaviour.follows_commands(trials, curve)
    yield from step_cost(trials)

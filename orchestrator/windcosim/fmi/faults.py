"""How an instance fails, and how that is put to the user."""

from enum import IntEnum

from windcosim.core.errors import RunError
from windcosim.fmi.instance_spec import InstanceSpec


class FmuError(RunError):
    """An FMU failed. `steps_done` samples of that call are complete for every turbine."""

    def __init__(
        self, message: str, steps_done: int = 0, *, hung: bool = False, settling: int | None = None
    ) -> None:
        super().__init__(message)
        self.steps_done = steps_done
        self.hung = hung
        self.settling = settling
        """The column of the instance, if it failed in a step before time 0."""


class Fault(Exception):
    """A group's member failed after `steps_done` samples of one call."""

    def __init__(self, member: int, steps_done: int, cause: str, hung: bool = False) -> None:
        super().__init__(member, steps_done, cause, hung)
        self.member = member
        self.steps_done = steps_done
        self.cause = cause
        self.hung = hung
        """Its process gave no answer, so another try would cost another `timeout`."""


class Status(IntEnum):
    """FMI's statuses, then our own, as in kernel/group.h."""

    OK = 0
    WARNING = 1
    DISCARD = 2
    ERROR = 3
    FATAL = 4
    PENDING = 5
    ENDED = 6
    NOT_FINITE = 7
    MISSING = 8
    STUCK = 9
    NO_MEMORY = 10
    DIVERGED = 11


def explain(spec: InstanceSpec, status: Status, subject: str) -> str:
    """`subject` is the FMI function without its prefix, or the output that is out of bounds."""
    call = f"fmi{spec.version}{subject}"
    hint = " (--debug switches its logging on)" if spec.log_categories == () else ""
    match status:
        case Status.DISCARD:
            return f"it discarded the step ({call}); a shorter `max_step` may help{hint}"
        case Status.ENDED:
            return "it asked to end the simulation"
        case Status.NOT_FINITE:
            return (
                f"its output '{subject}' is not finite; "
                "if its solver is unstable, give a shorter `max_step` in the descriptor"
            )
        case Status.DIVERGED:
            return (
                f"its output '{subject}' is far beyond what its rating allows; "
                "if its solver is unstable, give a shorter `max_step` in the descriptor, "
                "or else check the output's `unit` and the `rated_power`"
            )
        case Status.MISSING:
            return f"its library lacks the function {call}"
        case Status.STUCK if subject == "UpdateDiscreteStates":
            return "its event iteration does not end"
        case Status.STUCK:
            return "its derivatives are not finite, or too stiff to integrate"
        case Status.NO_MEMORY:
            return "there is no memory for its instances"
    return f"{call} returned the status {status.name.lower()}{hint}"

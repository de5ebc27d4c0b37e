"""The rules that tie duration, sample time and recording interval to the step."""

from windcosim.core.errors import InputError
from windcosim.documents import limits


def count_steps(span: float, step: float) -> int:
    """The number of steps in `span`, which must be whole."""
    steps = span / step
    if steps > limits.STEPS:
        raise InputError(
            f"{span:g} s takes {steps:.3g} steps of {step:g} s; the limit is {limits.STEPS:.0e}."
        )
    if round(steps) < 1 or abs(steps - round(steps)) > 1e-6 + 1e-15 * steps:
        nearest = max(round(steps), 1) * step
        raise InputError(
            f"{span:.12g} s is not a whole multiple of the step, {step:.12g} s. "
            f"Use {nearest:.12g}, or set a 'step' that divides it."
        )
    return round(steps)

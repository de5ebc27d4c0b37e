"""A group in this process: stepped by the kernel, or else through FMPy."""

from windcosim.core.arrays import Floats
from windcosim.fmi.group import Assignment, Group
from windcosim.fmi.kernel.group import KernelGroup
from windcosim.fmi.kernel.layout import load_kernel
from windcosim.fmi.messages import Messages, warn_once
from windcosim.host.native import CompilerError


def kernel_builds() -> bool:
    try:
        load_kernel()
    except CompilerError as error:
        warn_once(f"The native kernel is not available, so FMPy steps the FMUs, slowly. {error}")
        return False
    return True


def local_group(
    assignment: Assignment, commands: Floats, messages: Messages, *, reference: bool
) -> Group:
    if reference or not kernel_builds():
        from windcosim.fmi.reference.group import ReferenceGroup

        return ReferenceGroup(assignment, commands, messages)
    return KernelGroup(assignment, commands, messages)

"""What omc printed, as an error that names file, line and remedy."""

import re
from dataclasses import dataclass

from windcosim.core.errors import InputError, RunError, WindcosimError

C_BUILD_FAILED = "Error building simulator"

# As OMPython lists it: 00: [syntax:error:2] [/x/Shaft.mo:false:13:3:13:3] Missing token: SEMICOLON
_LISTED = re.compile(
    r"(?:\d+: )?\[\w+:(?P<level>\w+):\d+\] "
    r"\[(?P<file>.*?):(?:true|false):(?P<line>\d+)(?::\d+){3}\] "
)
# From getErrorString(): [/x/Shaft.mo:13:3-13:3:writable] Error: Missing token: SEMICOLON
_PRINTED = re.compile(
    r"(?:\[(?P<file>.*?):(?P<line>\d+):\d+-\d+:\d+(?::\w+)?\] )?"
    r"(?P<level>Error|Warning|Notification): "
)
_TOOLS = (
    "OpenModelica needs cmake, make, zip and a C compiler. The compiler rumoca needs only the last."
)
_REMEDIES = {
    "Failed to get version from cmake": _TOOLS,
    C_BUILD_FAILED: _TOOLS,
    "Failed to load package Modelica": "Install it with omc's installPackage(Modelica).",
}
_UNBALANCED = re.compile(r"(under|over)-determined system")
_LONGEST = 3000


@dataclass
class _Message:
    level: str
    place: str
    text: str


def explained(model: str, output: str) -> WindcosimError:
    """An InputError where omc found fault with the model, and else a RunError."""
    errors = errors_in(output)
    text = errors or f"it failed and printed: {output.strip() or 'nothing.'}"[:_LONGEST]
    remedy = next((remedy for symptom, remedy in _REMEDIES.items() if symptom in output), "")
    kind = InputError if errors and remedy != _TOOLS else RunError
    return kind(f"OpenModelica cannot build {model}: {text} {remedy}".rstrip())


def errors_in(output: str) -> str:
    """The messages of level error. A balance error has its file and line in a warning."""
    messages = _messages(output)
    shown = [one for one in messages if one.level == "error"]
    if any(_UNBALANCED.search(one.text) for one in shown):
        shown += [one for one in messages if one.level == "warning" and one.place]
    return "\n".join(one.place + one.text for one in shown)[:_LONGEST]


def _messages(output: str) -> list[_Message]:
    messages: list[_Message] = []
    for line in filter(str.strip, output.splitlines()):
        if start := _LISTED.match(line) or _PRINTED.match(line):
            place = f"{start['file']}, line {start['line']}: " if start["file"] else ""
            messages.append(_Message(start["level"].lower(), place, line[start.end() :]))
        elif messages:
            messages[-1].text += f"\n{line}"
    return messages

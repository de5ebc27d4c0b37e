"""Messages between a group and its worker: a line of JSON, then the bytes of an array."""

import json
import mmap
import sys
from pathlib import Path
from typing import IO, Any

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.fmi.group import Assignment
from windcosim.fmi.instance_spec import Clock, InstanceSpec, ParameterValues, Port

Message = tuple[dict[str, Any], Floats]
NOTHING = np.empty(0)


def shared_marker(file: Path) -> mmap.mmap:
    """Eight bytes that both sides see, in which the worker notes whom it is stepping."""
    if sys.platform == "win32":  # which could not delete a mapped file, so only its name is used
        return mmap.mmap(-1, 8, tagname=file.name)
    with file.open("r+b") as opened:
        opened.truncate(8)
        return mmap.mmap(opened.fileno(), 8)


def send(stream: IO[bytes], kind: str, array: Floats = NOTHING, **fields: object) -> None:
    header = json.dumps({"kind": kind, "shape": array.shape, **fields})
    stream.write(f"{header}\n".encode() + array.tobytes())
    stream.flush()


def receive(stream: IO[bytes]) -> Message | None:
    """None when the other side has gone."""
    try:
        header = json.loads(stream.readline())
        size = 8 * int(np.prod(header["shape"]))
        return header, np.frombuffer(stream.read(size)).reshape(header["shape"])
    except (OSError, ValueError):
        return None


def pack(assignment: Assignment) -> list[object]:
    spec, clock, parameter_values, columns = assignment
    values = parameter_values._replace(values=parameter_values.values.tolist())
    return [spec._asdict(), clock, values, columns.tolist()]


def unpack(plain: list[Any]) -> Assignment:
    spec, clock, (ports, early, values, texts), columns = plain
    for side in ("inputs", "outputs"):
        spec[side] = tuple(map(Port._make, spec[side]))
    parameter_values = ParameterValues(
        tuple(map(Port._make, ports)), early, np.array(values, float), texts
    )
    return Assignment(
        InstanceSpec(**spec), Clock(*clock), parameter_values, np.array(columns, np.int64)
    )

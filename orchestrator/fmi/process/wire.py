"""Messages between a group and its worker: a line of JSON, then the bytes of an array."""

import json
from typing import IO, Any

import numpy as np

from orchestrator.arrays import Floats
from orchestrator.fmi.group import Assignment
from orchestrator.fmi.recipe import Clock, Port, Recipe, Settings

Message = tuple[dict[str, Any], Floats]
NOTHING = np.empty(0)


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
    recipe, clock, settings, columns = assignment
    values = settings._replace(values=settings.values.tolist())
    return [recipe._asdict(), clock, values, columns.tolist()]


def unpack(plain: list[Any]) -> Assignment:
    recipe, clock, (ports, early, values, texts), columns = plain
    for side in ("inputs", "outputs"):
        recipe[side] = tuple(map(Port._make, recipe[side]))
    settings = Settings(tuple(map(Port._make, ports)), early, np.array(values, float), texts)
    return Assignment(Recipe(**recipe), Clock(*clock), settings, np.array(columns, np.int64))

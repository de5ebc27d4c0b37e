"""A scenario's files and compiled FMUs, packed for workers that share no disk with us."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from windcosim.host.cache import cached, digest
from windcosim.scenario import Scenario
from windcosim.scenario.dependencies import named_files, relocated
from windcosim.study.inputs import content_hash, modelica_descriptors, user_files
from windcosim.turbine.model import compiled_fmu, supplying


@dataclass(frozen=True)
class Packing:
    """What a scenario needs on a worker: where each file is here, and where it goes there."""

    key: str
    files: dict[str, Path]
    fmus: dict[tuple[str, str], str]
    values: dict[str, Any]
    """The scenario's values, with paths relative to the unpacked folder."""

    @classmethod
    def of(cls, scenario: Scenario) -> Packing:
        own, named = user_files(scenario), named_files(scenario)
        root = Path(os.path.commonpath([path.parent for path in own + named] or [Path()]))
        files = {Path("files", path.relative_to(root)).as_posix(): path for path in own}
        fmus = {}
        for number, descriptor in enumerate(modelica_descriptors(scenario)):
            fmus[descriptor.name, str(descriptor.model)] = name = f"built/{number}.fmu"
            files[name] = compiled_fmu(descriptor, scenario.compiler)
        key = digest(*files, *map(content_hash, files.values()))
        places = {path: Path("files", path.relative_to(root)) for path in named}
        return cls(key, files, fmus, relocated(scenario, places))

    def pack(self) -> PackedInputs:
        contents = {name: path.read_bytes() for name, path in self.files.items()}
        return PackedInputs(self.key, contents, self.fmus)


@dataclass(frozen=True)
class PackedInputs:
    key: str
    contents: dict[str, bytes]
    fmus: dict[tuple[str, str], str]

    def deliver(self) -> Delivery:
        """Unpacks it into this machine's cache, once."""
        return Delivery(cached("inputs", self.key, self._write), self.fmus)

    def _write(self, folder: Path) -> None:
        for name, content in self.contents.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)


@dataclass(frozen=True)
class Delivery:
    folder: Path
    fmus: dict[tuple[str, str], str]

    @contextmanager
    def opened(self, values: dict[str, Any]) -> Iterator[Scenario]:
        """The scenario on this worker. Inside the block, the FMUs that came along are used."""
        with supplying({model: self.folder / name for model, name in self.fmus.items()}):
            yield Scenario.from_dict(values, self.folder)

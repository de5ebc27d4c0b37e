import json
import os
import re
import sys
import tempfile
import zipfile
from pathlib import Path

import pytest
from support import stand_in_omc

from windcosim.build import build_fmu


@pytest.fixture
def temporary_folder(tmp_path, monkeypatch):
    """The folder that this process and its children take for the system's temporary one."""
    folder = tmp_path / 'tmp é 100% "x"'
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.fixture
def without_omc(monkeypatch):
    folders = os.environ["PATH"].split(os.pathsep)
    kept = [folder for folder in folders if not Path(folder, "omc").exists()]
    monkeypatch.setenv("PATH", os.pathsep.join(kept))
    monkeypatch.delenv("OPENMODELICAHOME", raising=False)


class StandIn:
    def __init__(self, home):
        self.home = home
        self.program = home / "bin" / "omc"
        self.program.parent.mkdir(parents=True)
        self.program.write_text(
            f"#!{sys.executable}\nimport sys, pathlib\n"
            f"sys.path.insert(0, {str(Path(stand_in_omc.__file__).parent)!r})\n"
            f"import stand_in_omc\nstand_in_omc.main(pathlib.Path({str(home)!r}))\n"
        )
        self.program.chmod(0o755)
        with zipfile.ZipFile(home / "made.fmu", "w") as archive:
            archive.comment = b"made by the stand-in"
        self.plan()

    def plan(self, fault=None, fmu=None):
        plan = {"fault": fault, "fmu": str(fmu or self.home / "made.fmu")}
        (self.home / "plan.json").write_text(json.dumps(plan))

    def calls(self):
        log = self.home / "calls.jsonl"
        return [json.loads(line) for line in log.read_text().splitlines()] if log.exists() else []


@pytest.fixture
def omc(tmp_path, monkeypatch, without_omc):
    """A stand-in for omc, installed in OPENMODELICAHOME."""
    stand_in = StandIn(tmp_path / "open modelica")
    monkeypatch.setenv("OPENMODELICAHOME", str(stand_in.home))
    return stand_in


@pytest.fixture
def omc_with_turbine(omc, tmp_path):
    """Our own FMU under omc's name takes the model-exchange path, as omc's would."""
    ours = build_fmu("WindCosim.Turbines.Nrel5MW", name="nrel5mw", compiler="rumoca").path
    renamed = tmp_path / "renamed.fmu"
    with zipfile.ZipFile(ours) as source, zipfile.ZipFile(renamed, "w") as copy:
        for name in source.namelist():
            tool = b'generationTool="OpenModelica Compiler v1.25.7"'
            copy.writestr(name, re.sub(b'generationTool="[^"]*"', tool, source.read(name)))
    omc.plan(fmu=renamed)
    return omc

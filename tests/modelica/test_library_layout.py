"""What OpenModelica and diagram editors need of the files, and rumoca does not check."""

import re

import numpy as np
import pytest

from windcosim.host.resources import MODELICA
from windcosim.importing.design import Notes
from windcosim.importing.rotor_table import read_rotor_table

CLASSES = sorted(MODELICA.rglob("*.mo"))
PACKAGES = [path.parent for path in CLASSES if path.name == "package.mo"]


def short(path):
    return path.relative_to(MODELICA).as_posix()


@pytest.mark.parametrize("folder", PACKAGES, ids=short)
def test_package_order_lists_every_class_once(folder):
    present = {path.stem for path in folder.glob("*.mo")} - {"package"}
    present |= {path.parent.name for path in folder.glob("*/package.mo")}
    assert sorted((folder / "package.order").read_text().split()) == sorted(present)


def test_every_file_holds_the_described_class_that_its_path_names():
    for path in CLASSES:
        home = path.parent if path.name == "package.mo" else path.with_suffix("")
        *parents, name = home.relative_to(MODELICA).parts
        text = path.read_text(encoding="utf-8")
        assert text.startswith(f"within {'.'.join(parents)}".strip() + ";"), short(path)
        assert re.search(rf'^[a-z ]+ {name}( = [\w ]+)?\s+"', text, re.MULTILINE), short(path)


def test_every_parameter_is_described():
    declarations = [
        (short(path), declaration)
        for path in CLASSES
        for declaration in re.findall(r"^ *parameter [^;]*;", path.read_text("utf-8"), re.MULTILINE)
    ]
    assert len(declarations) > 50
    assert [each for each in declarations if not re.search(r'\s"', each[1])] == []


def test_the_docs_list_every_field_of_the_turbine_record():
    record = (MODELICA / "WindCosim/Data/Turbine.mo").read_text("utf-8")
    page = (MODELICA.parent / "docs/turbines.md").read_text("utf-8")
    fields = re.findall(r"parameter [\w.]+ (\w+)", record)
    assert fields and [name for name in fields if f"`{name}`" not in page] == []


def test_shipped_tables_are_what_the_importer_makes_of_roscos(shared_data):
    tables = read_rotor_table(shared_data / "Cp_Ct_Cq.NREL5MW.txt").for_modelica(Notes())
    text = (MODELICA / "WindCosim/Data/Tables/Nrel5MW.mo").read_text("utf-8")
    shipped = [float(cell) for row in re.findall(r"{([^{}]+)}", text) for cell in row.split(",")]
    assert np.abs(shipped - np.ravel(tables)).max() < 1.5e-4  # the last digit of thrust

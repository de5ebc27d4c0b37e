"""The OpenFAST decks of the `rosco` package, which `make test` unpacks into the environment."""

import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from support.runs import scenario, windcosim

from windcosim import InputError, linearize, load_turbine, simulate
from windcosim.host.resources import MODELICA
from windcosim.importing.importer import build_design
from windcosim.importing.input_file import InputFile
from windcosim.importing.modelica import package_text
from windcosim.importing.openfast import read_deck
from windcosim.importing.rotor_table import read_rotor_table

DECKS = Path(sys.prefix, "rosco", "Examples", "Test_Cases")
pytestmark = pytest.mark.skipif(not DECKS.is_dir(), reason="`make test` fetches ROSCO's decks")


def deck(name):
    (path,) = DECKS.rglob(f"{name}.fst")
    return path


@pytest.fixture(scope="module")
def nrel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("imported")
    done = windcosim("import", deck("NREL-5MW"), "--out", folder)
    assert done.returncode == 0, done.stderr
    assert all(part in done.stdout for part in ("Read:", "Assumed:", "Steady curve"))
    return folder / "turbine.yaml"


def test_the_imported_5_mw_has_the_built_in_ones_modes_and_power(nrel):
    def peak(turbine, signal, frequencies):
        model = linearize(turbine, 15, power_setpoint=4e6)
        drive, sense = model.B[:, model.inputs.index("wind_speed")], model.outputs.index(signal)
        unit = np.eye(len(model.A))
        gains = [
            model.C[sense] @ np.linalg.solve(1j * w * unit - model.A, drive) for w in frequencies
        ]
        return frequencies[np.abs(gains).argmax()]

    for signal, band in (("tower_moment", (1.4, 3)), ("shaft_torque", (8, 16))):
        ours, built_in = (peak(each, signal, np.linspace(*band, 200)) for each in (nrel, "nrel5mw"))
        assert band[0] < ours < band[1]
        assert ours == pytest.approx(built_in, rel=0.05)
    imported, built_in = (load_turbine(each).steady([8, 9, 14, 20]) for each in (nrel, "nrel5mw"))
    assert imported["power"] == pytest.approx(built_in["power"], rel=0.03)


def test_it_runs_in_a_mixed_farm_and_follows_a_demand(nrel):
    farm = scenario(turbine=[str(nrel), "nrel5mw", str(nrel)], demand=6e6, controller="apc")
    metrics = simulate(farm).metrics
    assert metrics["mean_power"] == pytest.approx(6e6, rel=0.01)
    assert metrics["blade_flap_del"] > 0


def test_a_beamdyn_deck_says_so_and_has_the_power_that_its_table_implies():
    design = read_deck(deck("BAR_10"))
    assert any("BeamDyn" in note for note in design.notes.assumed)
    imported = build_design(design, "Bar", "turbine.yaml")
    assert imported.curve.power == pytest.approx(design.source_curve.power, rel=0.03, abs=1e3)
    assert imported.unstable_winds == []


def test_iea15mw_is_what_its_deck_gives():
    def numbers(text):
        body = text[text.index("record Data") : text.index("end Tables")]
        return [float(each) for each in re.findall(r"(?<![\w.])-?\d[\d.]*(?:e[-+]?\d+)?", body)]

    fresh = numbers(package_text(read_deck(deck("IEA-15-240-RWT-Monopile")), "Fresh"))
    shipped = numbers(
        (MODELICA / "WindCosim/Turbines/Iea15MWMonopile.mo").read_text(encoding="utf-8")
    )
    assert len(fresh) > 2000
    assert shipped == pytest.approx(fresh, rel=1e-5)


def test_the_pitch_gains_are_rosco_s_and_hold_beyond_its_table():
    """Gains that fell on towards feather would make a start take twice as long."""
    design = read_deck(deck("BAR_10"))
    discon = InputFile(deck("BAR_10").with_name("BAR_10_DISCON.IN"))
    angles, gains = discon.numbers("PC_GS_angles"), -discon.numbers("PC_GS_KI")
    pitch = np.radians([10, 20, 45, 90])
    factor = np.interp(pitch, *design.gain_factors[:, [0, 2]].T)
    ours = factor * design.fields["pitchKi"] / (1 + pitch / design.fields["gainHalvingPitch"])
    assert ours == pytest.approx(np.interp(pitch, angles, gains), rel=0.01)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("IEA-15-240-RWT-UMaineSemi", "floating"),
        ("MHK_RM1_Floating", "marine"),
        ("IEA-15-240-RWT-Monopile_wDTUcontroller", "ROSCO"),
    ],
)
def test_a_deck_that_cannot_be_imported_is_refused_by_its_cause(name, cause):
    with pytest.raises(InputError, match=cause):
        read_deck(deck(name))


def test_a_deck_saved_on_windows_reads_the_same(tmp_path):
    source = deck("NREL-2p8-127")
    shutil.copytree(source.parent, tmp_path / "deck")
    blade = "NREL-2p8-127_ElastoDyn_blade.dat"
    (tmp_path / "deck" / "Structure").mkdir()
    (tmp_path / "deck" / blade).rename(tmp_path / "deck" / "Structure" / blade)
    for path in (tmp_path / "deck").rglob("*.*"):
        if path.suffix.lower() in (".fst", ".dat", ".in", ".txt"):
            text = path.read_text(encoding="utf-8", errors="replace")
            lines = text.replace(blade, f".\\structure\\{blade.upper()}").splitlines()
            path.write_text("\n".join(lines), encoding="utf-8-sig", newline="\r\n")
    saved, clean = read_deck(tmp_path / "deck" / source.name), read_deck(source)
    assert package_text(saved, "Same") == package_text(clean, "Same")


@pytest.mark.parametrize("winds", ["", "11.4", "8 10 12"])
def test_a_rotor_table_may_list_any_number_of_winds(tmp_path, winds):
    power = "0.1 0.1 0.05\n0.45 0.1 -0.3\n0.3 -0.5 -2\n"
    (tmp_path / "cp.txt").write_text(f"0 15 30\n2 8 14\n{winds}\n{power}" + "0.8 0.3 0\n" * 3)
    table = read_rotor_table(tmp_path / "cp.txt")
    assert (table.power[1, 0], table.thrust[0, 0]) == (0.45, 0.8)

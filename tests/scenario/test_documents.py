import json

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from support.inputs import refusal, scenario, write

from windcosim.scenario import Scenario, dump_yaml, load_descriptor, parse_value

CLEAN = """\
duration: 30
layout:
  x: [0, 900]
  y: [0, 0]
  names: [Süd, "no"]
wind: {speed: 8}
demand: 300000000
controller: {type: scheduler}
"""
SAVED = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "json with tabs": json.dumps({"$schema": "s.json"} | yaml.safe_load(CLEAN), indent="\t"),
    "json packed": json.dumps(yaml.safe_load(CLEAN), separators=(",", ":")),
    "any case": CLEAN.replace("duration", "Duration").replace("type: sch", "TYPE: Sch"),
    "exponent": CLEAN.replace("300000000", "300e6"),
    "no is text": CLEAN.replace('"no"', "no"),
    "short form": CLEAN.replace("{type: scheduler}", "scheduler"),
    "pasted from a page": "```yaml\n" + CLEAN.replace(" ", "\u00a0") + "```\n",
    "merge": CLEAN.replace("{speed: 8}", "{<<: {speed: 5, direction: 270}, speed: 8}"),
    "alias": CLEAN.replace("[0, 900]", "[&zero 0, 900]").replace("[0, 0]", "[*zero, *zero]"),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_file_as_people_save_it_reads_like_a_clean_one(tmp_path, content):
    assert Scenario.load(write(tmp_path / "farm.yaml", content)) == scenario(
        **yaml.safe_load(CLEAN)
    )


def test_a_guessed_code_page_is_said(tmp_path, caplog):
    Scenario.load(write(tmp_path / "farm.yaml", CLEAN.encode("cp1252")))
    assert "Windows-1252" in caplog.text


@pytest.mark.parametrize(
    "path", [r"data\new.csv", r'"data\new.csv"', r'"data\\new.csv"', "Data/NEW.csv"]
)
def test_paths_from_windows_are_found_beside_the_scenario(tmp_path, path):
    table = write(tmp_path / "data" / "new.csv", "time,wind_speed\n0,5\n30,6\n")
    file = write(tmp_path / "farm.yaml", CLEAN.replace("speed: 8", f"file: {path}"))
    assert Scenario.load(file).wind.file.samefile(table)


def test_all_mistakes_are_reported_with_their_lines(tmp_path):
    text = (
        "duraton: 30\nsample_time: 0.25\nlayout:\n  x:\n    - 0\n    - 3 kg\n  y: [0, 0]\n"
        "wind:\n  file: absent.csv\nseed: 1\nController:\n  type: dmcp\nseed: 2\n"
    )
    heading, *lines = refusal(Scenario.load, write(tmp_path / "farm.yaml", text)).split("\n")
    assert heading.endswith("farm.yaml has 6 mistakes:")
    assert [line.strip().partition(":")[0] for line in lines] == [
        "line 1, duraton",
        "line 2, sample_time",
        "line 6, layout.x[1]",
        "line 9, wind.file",
        "line 12, controller.type",
        "line 13, seed",
    ]
    assert "also on line 10" in lines[-1]


def test_a_descriptors_mistakes_have_its_own_lines(tmp_path):
    text = "FMU: a.fmu\nrotor_diameter: 3 kW\nhub_heigth: 90\n"
    message = refusal(load_descriptor, write(tmp_path / "v.yaml", text.encode("utf-16")))
    assert "line 2, rotor_diameter" in message
    assert "line 3, hub_heigth: Unknown key. Did you mean 'hub_height'?" in message


def test_an_overridden_value_is_not_blamed_on_a_line(tmp_path):
    message = refusal(Scenario.load, write(tmp_path / "farm.yaml", CLEAN), {"duration": "long"})
    assert "farm.yaml, duration: Expected a number" in message


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "at least duration, layout and wind"),
        (CLEAN.replace("  x", "\tx"), "Indent with spaces"),
        (CLEAN.replace("900]", "900"), "begins on line 3"),
        (CLEAN.replace("speed: 8", "speed: 8,5"), "decimal point"),
        (CLEAN.replace("speed: 8", "speed:8"), "space after the colon"),
        (CLEAN.replace("30\n", "1:30\n"), "line 1, duration"),
        (CLEAN + "DURATION: 5\n", "line 9, DURATION: 'duration' is given twice"),
        (CLEAN + "---\nseed: 2\n", "second document"),
        (CLEAN + "seed: !!python/object/apply:builtins.int [2]\n", "is not allowed"),
        (CLEAN + "seed: !include farm.yaml\n", "is not allowed"),
        (CLEAN + "\x01", "line 9"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, text, words):
    assert words in refusal(Scenario.load, write(tmp_path / "farm.yaml", text))


def test_an_absent_file_suggests_its_neighbour(tmp_path):
    write(tmp_path / "farm.yaml", CLEAN)
    assert "Did you mean 'farm.yaml'?" in refusal(Scenario.load, tmp_path / "farm.yml")
    assert "is a folder" in refusal(Scenario.load, tmp_path)


@pytest.mark.parametrize(
    ("text", "value"),
    [("300e6", 3e8), ("no", "no"), ("False", False), ("010", "010"), ("[1, 2 m]", [1, "2 m"])],
)
def test_a_single_value(text, value):
    assert repr(parse_value(text)) == repr(value)


VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-(10**18), 10**18)
    | st.floats(allow_nan=False, allow_infinity=False)
    | st.text("01e.-_no:# \\\"'é🌬", max_size=6),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from("ab1"), inner),
    max_leaves=6,
)


@given(VALUES)
def test_values_read_back_from_our_yaml_and_from_pythons_json(value):
    assert parse_value(dump_yaml(value)) == value
    assert parse_value(json.dumps(value)) == value

"""Whatever is done to an input, it is either read or refused with an InputError."""

import io
import json
import os
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.inputs import DESCRIPTOR, MINIMAL, scenario, sites_of, wind_of, write

from windcosim.core.errors import InputError
from windcosim.scenario import Scenario, dump_yaml, load_descriptor
from windcosim.tables import read_frame

many = settings(max_examples=int(os.environ.get("WINDCOSIM_EXAMPLES", 80)))

FULL = MINIMAL | {
    "turbine": ["nrel5mw", DESCRIPTOR | {"signals": {"power": {"name": "P", "unit": "kW"}}}],
    "wind": {"speed": [[0, 8], [9, 9]], "gusts": [{"time": 1, "amplitude": 2, "turbines": [1]}]},
    "demand": [[0, "3 MW"], [10, 2e6]],
    "controller": {"type": "dmpc", "design_turbine": "nrel5mw"},
    "storage": {"capacity": "1 MWh", "power": "1 MW"},
    "preview": {"horizon": 5},
    "sensors": {"noise": {"power": 1}},
}
FRAME = pd.DataFrame({"time": pd.date_range("2024-03-31", periods=4, freq="10s"), "ws": 8.5})
SCRAPS = [
    *(each.encode() for each in "\"',;:\t\n -.#&*!%[]{}()0eé²٣"),
    *(b"\0", b"\xff\xfe", b"1e999", b"-999", b"9" * 30, b"nan", b"null", b"<<: ", b" D", b"\\"),
]


def saved(method):
    getattr(FRAME, method)(stream := io.BytesIO(), index=False)
    return stream.getvalue()


def read_wind(path):
    series = wind_of(path, duration=20)
    assert np.isfinite(series.speed).all()
    assert series.time[0] == 0
    assert (np.diff(series.time) > 0).all()


def read_demand(path):
    assert (scenario(demand={"file": path}).demand_at(np.arange(30)) >= 0).all()


SAMPLES = {
    "scenario.yaml": (Scenario.load, dump_yaml(FULL)),
    "scenario.json": (Scenario.load, json.dumps(FULL)),
    "descriptor.yaml": (load_descriptor, dump_yaml(FULL["turbine"][1])),
    "plant.yaml": (sites_of, "wind_farm:\n  layouts:\n  - coordinates: {x: [0, 900], y: [0, 0]}\n"),
    "layout.csv": (sites_of, 'Name;X [km];Y\n"A";0,0;0\nB;0,9;1.200,5\n'),
    "seconds.txt": (read_wind, "# mast\ntime ws wd\ns m/s deg\n0 8 359\n10 9 1\n20 8 2\n30 7 3\n"),
    "iso.csv": (read_wind, saved("to_csv")),
    "local.csv": (read_wind, "Date,Time,WS\n13/1/24,1:00:00 PM CET,8\n13/1/24,1:01:00 PM CET,9\n"),
    "demand.csv": (read_demand, "time,demand (MW)\n0,1\n10,2\n20,3\n30,4\n"),
    "rose.csv": (read_frame, "direction,weight\ndeg,%\n0,40\n180,60\n"),
    "wind.parquet": (read_wind, saved("to_parquet")),
    "wind.xlsx": (read_wind, saved("to_excel")),
}


@st.composite
def damaged(draw, content):
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.sampled_from(range(len(content) + 1)))
        cut = draw(st.sampled_from([0, 1, 1, 3, 12, len(content)]))
        scrap = draw(st.sampled_from([b"", content[at - 12 : at], *SCRAPS]))
        content = content[:at] + scrap + content[at + cut :]
    return content


def read_or_refused(read, *arguments):
    try:
        read(*arguments)
    except InputError as error:
        assert 10 < len(str(error)) < 10_000


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("damage")


@pytest.mark.parametrize("name", SAMPLES)
def test_the_samples_are_sound(folder, name):
    read, content = SAMPLES[name]
    read(write(folder / name, content))


@pytest.mark.parametrize("name", SAMPLES)
@many
@given(data=st.data())
def test_damaged_files(folder, name, data):
    read, content = SAMPLES[name]
    content = content if isinstance(content, bytes) else content.encode()
    read_or_refused(read, write(folder / name, data.draw(damaged(content))))


@many
@given(data=st.data())
def test_damage_inside_a_workbook(folder, data):
    sound = zipfile.ZipFile(io.BytesIO(SAMPLES["wind.xlsx"][1]))
    victim = data.draw(st.sampled_from(["xl/worksheets/sheet1.xml", "xl/workbook.xml"]))
    with zipfile.ZipFile(folder / "inside.xlsx", "w") as archive:
        for name in sound.namelist():
            part = sound.read(name)
            archive.writestr(name, data.draw(damaged(part)) if name == victim else part)
    read_or_refused(read_wind, folder / "inside.xlsx")


def keys_of(values, above=""):
    for key, value in values.items() if isinstance(values, dict) else enumerate(values):
        yield f"{above}{key}"
        if isinstance(value, dict | list):
            yield from keys_of(value, f"{above}{key}.")


ODD = st.recursive(
    st.sampled_from([None, True, 0, -1, 2, 10**400, 1e-320, 1e308, np.nan, np.inf, 1j, b"x"])
    | st.sampled_from(["", "\0", "~nobody/x.yaml", "7 D", "1e999 D", "%", "%Q", "x" * 5000, "hex"]),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(
            st.sampled_from(["time", "file", "type", "wind_speed", 1]), inner, max_size=2
        )
    ),
    max_leaves=3,
)


@many
@given(data=st.data(), value=ODD)
def test_any_value_at_any_key(folder, data, value):
    measured = MINIMAL | {"wind": {"file": write(folder / "sound.csv", saved("to_csv"))}}
    sound = Scenario.from_dict(data.draw(st.sampled_from([FULL, measured])))
    key = data.draw(st.sampled_from(list(keys_of(sound.to_dict()))))
    read_or_refused(lambda: Scenario.from_dict(sound.replace({key: value}).to_dict()).to_yaml())

import contextlib
import os
import struct
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from support import foreign_fmus as foreign
from support.foreign_fmus import load, read_zip, run, write_zip

from windcosim.core.errors import InputError
from windcosim.fmi import FmuError

XML = "modelDescription.xml"


def rewritten(path, change):
    content = read_zip(path)
    write_zip(path, dict(change(name, data) for name, data in content.items()))
    return path


def in_xml(old, new):
    return lambda name, data: (name, data.replace(old, new) if name == XML else data)


def test_a_source_only_fmu_is_compiled_on_first_use(build, version, interface, reference):
    wind = np.linspace(6, 9, 9)
    fmu = load(build(version=version, source_only=True), interface=interface)
    compiled = run([fmu], wind, reference=reference)
    binary = run([load(build(version=version), interface=interface)], wind)
    np.testing.assert_allclose(compiled["power"], binary["power"], rtol=1e-12)


def test_sources_that_do_not_compile_give_the_compilers_message(build):
    with pytest.raises(InputError, match=r"(?s)did not compile.*foreign\.c:1"):
        load(build(source_only=True, files={"sources/foreign.c": "not C"}))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda n, d: ("binaries/win32/a.dll" if "bin" in n else n, d),
            "this platform.*for: win32",
        ),
        (lambda n, d: (n.replace("foreign", "other"), d), r"lacks foreign\."),
        (lambda n, d: (f"export/{n}", d), "Zip the contents of 'export'"),
        (lambda n, d: (n, d[:200] if n == XML else d), r"modelDescription\.xml .*cannot be read"),
        (in_xml(b'Identifier="foreign"', b'Identifier="../x"'), "is not a name"),
        (in_xml(b'fmiVersion="2.0"', b'fmiVersion="4.0"'), "FMI version: 4.0"),
        (in_xml(b'fmiVersion="2.0"', b'fmiVersion="1.0"'), "FMI 1.0"),
    ],
    ids=["platform", "library", "nested", "xml", "identifier", "future", "past"],
)
def test_an_unusable_fmu_names_the_cause(build, change, message):
    with pytest.raises(InputError, match=message):
        load(rewritten(build(), change))


@pytest.mark.parametrize("length", [11, 5000])
def test_a_library_that_does_not_load_names_the_cause(build, length):
    path = rewritten(build(), lambda n, d: (n, d[:length] if "binaries" in n else d))
    with pytest.raises(InputError, match=r"library foreign\.\w+ "):
        run([load(path)], [8.0])


def test_a_missing_function_is_named(build, reference):
    path = rewritten(build(), lambda n, d: (n, d.replace(b"fmi2DoStep", b"fmi2DoStop")))
    with pytest.raises(FmuError, match="lacks the function fmi2DoStep"):
        run([load(path)], [8.0], reference=reference)


@pytest.mark.parametrize(
    ("content", "message"),
    [(lambda d: d[: len(d) // 2], "truncated"), (lambda d: b"", "empty"), (bytes.hex, "not a zip")],
)
def test_a_file_that_is_no_whole_archive_names_the_cause(build, content, message):
    path = build()
    data = content(path.read_bytes())
    path.write_bytes(data if isinstance(data, bytes) else data.encode())
    with pytest.raises(InputError, match=message):
        load(path)


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.integers(-400, 100), st.integers(0, 255))
def test_damage_to_the_archive_gives_our_error_or_nothing(build, place, byte):
    path = build()
    data = bytearray(path.read_bytes())
    data[place] = byte
    path.write_bytes(data)
    with contextlib.suppress(InputError):
        assert load(path).outputs == ("power", "rotor_speed", "thrust_coefficient")


@pytest.mark.parametrize(
    "name", ["../../../escaped", "a\\..\\..\\escaped", "C:/escaped", "{}/escaped"]
)
def test_paths_outside_the_folder_are_refused(build, tmp_path, monkeypatch, name):
    path = build(files={name.format(tmp_path): "x"})
    monkeypatch.setenv("WINDCOSIM_CACHE", str(tmp_path / "cache"))
    with pytest.raises(InputError, match="outside its folder"):
        load(path)
    assert not [*tmp_path.rglob("escaped"), *tmp_path.rglob(XML)]


@pytest.mark.parametrize(
    ("name", "mebibytes"), [("zeros", 900), ("sources/buildDescription.xml", 70)]
)
def test_a_zip_bomb_is_refused_before_anything_is_unpacked(build, monkeypatch, name, mebibytes):
    path = build(files={name: "0"})
    data = bytearray(path.read_bytes())
    struct.pack_into(
        "<I", data, data.rindex(b"PK\x01\x02") + 24, mebibytes * 2**20
    )  # its declared size
    path.write_bytes(data)
    monkeypatch.setattr(zipfile.ZipFile, "open", None)
    with pytest.raises(InputError, match=f"would unpack to {mebibytes} MiB"):
        load(path)


def test_what_is_not_an_ordinary_file_is_refused(build, tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        load(tmp_path / "absent.fmu")
    with pytest.raises(InputError, match="not an ordinary file"):
        load(Path(os.devnull))
    with pytest.raises(InputError, match="Zip its contents"):
        load(load(build()).folder)


def test_entities_that_multiply_are_refused(build):
    levels = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    head = f'<!DOCTYPE x [<!ENTITY e0 "ha">{levels}]><fmiModelDescription description="&e10;"'
    with pytest.raises(InputError, match="cannot be read"):
        load(rewritten(build(), in_xml(b"<fmiModelDescription", head.encode())))


def test_backslashes_in_the_archive_are_folders(build):
    path = rewritten(build(), lambda name, data: (name.replace("/", "\\"), data))
    assert run([load(path, ["resource"])], [8.0])["resource"] == 42


def test_spaces_accents_and_percent_signs_work_in_paths(tmp_path, monkeypatch, version, reference):
    folder = tmp_path / "Århus 100% a%20b"
    folder.mkdir()
    path = foreign.build(folder / "mölle 5%.fmu", version=version)
    monkeypatch.setenv("WINDCOSIM_CACHE", str(folder))
    assert run([load(path, ["resource"])], [8.0], reference=reference)["resource"] == 42


def test_a_damaged_unpacked_fmu_is_unpacked_again(build):
    path = build(tool="only this test unpacks it")
    (load(path).folder / "resources" / "number.txt").write_text("0")
    assert run([load(path, ["resource"])], [8.0])["resource"] == 42


@pytest.mark.parametrize("isolation", ["auto", "process"])
def test_nothing_is_left_behind_by_a_failed_run(build, tmp_path, monkeypatch, isolation):
    fmu = load(
        build(), isolation=isolation, parameters={"faultKind": foreign.ERROR, "faultTime": 0}
    )
    temporary = tmp_path / "temporary"
    temporary.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    with pytest.raises(FmuError):
        run([fmu] * 2, [8.0, 8.0])
    assert list(temporary.iterdir()) == []


def test_a_warm_start_imports_no_xml_reader(build):
    path = build()
    run([load(path)], [8.0])
    script = (
        "import sys; from support.foreign_fmus import load, run; run([load(sys.argv[1])], [8.0]);"
        "print([name for name in ('fmpy', 'lxml', 'filelock') if name in sys.modules])"
    )
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}
    assert subprocess.check_output([sys.executable, "-c", script, path], env=environment) == b"[]\n"

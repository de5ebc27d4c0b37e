"""Which library of an FMU is used: a binary that it brings, or one from its sources."""

import platform
import struct
import sys

import pytest
from support import foreign_fmus as foreign
from support.foreign_fmus import load, run, steady_power

from windcosim.core.errors import InputError
from windcosim.fmi import binaries
from windcosim.fmi.package import open_package
from windcosim.host.native import LIBRARY_SUFFIX

BINARY = f"binaries/{binaries.this_platform(2)[0]}/foreign{LIBRARY_SUFFIX}"
# The start of a Mach-O file: its magic number, then its processor.
INTEL, ARM = (struct.pack("<II", 0xFEEDFACF, cpu) for cpu in (0x01000007, 0x0100000C))


@pytest.mark.parametrize("place", ["include/foreign_fmi2.h", "include/runtime/fmi/foreign_fmi2.h"])
def test_headers_in_subfolders_are_found_and_hide_none_of_the_systems(build, place):
    path = build(source_only=True)
    content = foreign.read_zip(path)
    content[f"sources/{place}"] = content.pop("sources/foreign_fmi2.h")
    content["sources/include/windows_only/math.h"] = "#error not this one"
    foreign.write_zip(path, content)
    assert run([load(path)], [8.0])["power"] == pytest.approx(steady_power(8))


@pytest.mark.parametrize("kept", [0, 2000], ids=["garbage", "truncated"])
def test_a_binary_that_will_not_load_gives_way_to_the_sources(build, caplog, kept):
    binary = foreign.read_zip(build())[BINARY][:kept] + b"not a library"
    path = build(source_only=True, files={BINARY: binary})
    assert run([load(path)], [8.0])["power"] == pytest.approx(steady_power(8))
    assert "compiled from its sources" in caplog.text


def test_a_binary_that_loads_is_preferred_to_the_sources(build):
    path = build(files={"sources/all.c": "#error never compiled"})
    assert run([load(path)], [8.0])["power"] == pytest.approx(steady_power(8))


def test_when_neither_serves_both_causes_are_named(build):
    with pytest.raises(InputError, match=r"(?s)does not load.*did not compile"):
        load(build(files={BINARY: "junk", "sources/all.c": "#error broken"}))


@pytest.mark.parametrize(
    ("machine", "offered", "chosen"),
    [
        ("arm64", {"darwin64": INTEL, "aarch64-darwin": ARM}, "aarch64-darwin"),
        ("x86_64", {"darwin64": INTEL, "aarch64-darwin": ARM}, "darwin64"),
        ("arm64", {"darwin64": ARM}, "darwin64"),
        ("arm64", {"darwin64": INTEL}, "sources"),
    ],
)
def test_a_mac_takes_the_binary_of_its_own_processor(build, tmp_path, machine, offered, chosen):
    files = {f"binaries/{name}/foreign{LIBRARY_SUFFIX}": data for name, data in offered.items()}
    package = open_package(build(source_only=True, files=files))
    with pytest.MonkeyPatch.context() as mac:
        mac.setattr(sys, "platform", "darwin")
        mac.setattr(platform, "machine", lambda: machine)
        mac.setattr(binaries, "_load_failure", lambda _: None)
        mac.setattr(binaries, "cached", lambda *_: tmp_path / "sources")
        assert binaries.find_library(package, "foreign").parent.name == chosen

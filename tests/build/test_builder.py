"""Sources as people keep them, the cache, and `windcosim build`."""

import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest
from click.testing import CliRunner
from support.modelica_models import build_body, final, variables

from windcosim.build import build_fmu
from windcosim.build.portable import compiler
from windcosim.cli import main
from windcosim.core.errors import InputError
from windcosim.host.native import CompilerError
from windcosim.host.resources import FMUS, MODELICA


@pytest.fixture
def compilations(monkeypatch, tmp_path):
    """The models compiled into an empty cache."""
    monkeypatch.setenv("WINDCOSIM_CACHE", str(tmp_path / "cache é %20"))
    models, original = [], compiler.compile_model

    def counted(model, *rest, **named):
        models.append(model)
        original(model, *rest, **named)

    monkeypatch.setattr(compiler, "compile_model", counted)
    return models


def test_an_edit_or_other_flags_rebuild_and_nothing_else_does(tmp_path, compilations, monkeypatch):
    results = [final(build_body(tmp_path, f"output Real y = {y};"))["y"] for y in (1, 2, 1)]
    assert (results, len(compilations)) == ([1, 2, 1], 2)
    monkeypatch.setenv("CC", "no-such-compiler -O1")
    with pytest.raises(CompilerError, match="no-such-compiler"):
        build_body(tmp_path, "output Real y = 1;")


def test_two_builds_at_once_compile_once_and_damage_is_mended(tmp_path, compilations):
    def build(_):
        return build_fmu("WindCosim.Components.Battery", name="battery", compiler="rumoca")

    with ThreadPoolExecutor() as pool:
        first, second = pool.map(build, range(2))
    assert (first, len(compilations)) == (second, 1)
    first.path.write_bytes(first.path.read_bytes()[:100])
    assert (build(None), len(compilations)) == (first, 2)


def test_odd_paths_and_names_reach_no_shell_and_leave_nothing(tmp_path, temporary_folder):
    source = tmp_path / "-o $(touch x); é 100%" / "my model (2).mo"
    source.parent.mkdir()
    source.write_text("model Odd output Real y = 7; end Odd;")
    source.with_name("Neighbour.mo").write_text("not Modelica")
    built = build_fmu("Odd", [source], name="-o ../$(x)", compiler="rumoca")
    assert built.path.name == "model_o______x_.fmu"
    with pytest.raises(InputError):
        build_fmu("Other", [source], name="a", compiler="rumoca")
    assert list(temporary_folder.iterdir()) == []
    assert final(built.path)["y"] == 7


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_sources_in_any_encoding(tmp_path, encoding):
    source = tmp_path / "M.mo"
    source.write_bytes('model M\r\n output Real y = 1 "Größe";\r\nend M;'.encode(encoding))
    assert variables(build_fmu("M", [source], name="m", compiler="rumoca").path)[
        "y"
    ].description == ("Größe")


def test_a_package_is_found_from_any_part_of_it(tmp_path):
    package = tmp_path / "Mine 1.0"
    package.mkdir()
    (package / "package.mo").write_text("package Mine end Mine;")
    member = package / "Small.mo"
    member.write_text(
        "within Mine; model Small extends WindCosim.Components.Battery(capacity=8); end Small;"
    )
    sources = (package, package / "package.mo", member, tmp_path)
    (fmu,) = {build_fmu("Mine.Small", [s], name="m", compiler="rumoca").path for s in sources}
    assert final(fmu)["stored_energy"] == 4


def test_an_edited_copy_of_the_library_replaces_the_shipped_one(tmp_path):
    copy = shutil.copytree(MODELICA / "WindCosim", tmp_path / "WindCosim")
    battery = copy / "Components" / "Battery.mo"
    battery.write_text(battery.read_text().replace("initialFraction*capacity", "42"))
    built = build_fmu("WindCosim.Components.Battery", [copy], name="b", compiler="rumoca")
    assert final(built.path)["stored_energy"] == 42
    battery.write_text("within WindCosim.Components;\nmodel Battery\n  Real x = = 1;\nend Battery;")
    with pytest.raises(InputError, match=r"Components/Battery\.mo, line 3: syntax error"):
        build_fmu("WindCosim.Components.Battery", [copy], name="b", compiler="rumoca")


@pytest.mark.parametrize(("name", "words"), [("gone.mo", "does not exist"), ("", "neither")])
def test_a_source_without_modelica_is_named(tmp_path, name, words):
    with pytest.raises(InputError, match=words):
        build_fmu("M", [tmp_path / name], name="m")


def windcosim_build(*arguments):
    return CliRunner().invoke(main, ["build", *map(str, arguments)])


def test_the_command_builds_every_shipped_model(tmp_path):
    result = windcosim_build("--compiler", "rumoca", "--out", tmp_path)
    assert result.exit_code == 0
    assert {path.stem for path in tmp_path.iterdir()} == {p.stem for p in FMUS.glob("*.yaml")}
    assert "nrel5mw.fmu: WindCosim.Turbines.Nrel5MW, compiled by rumoca" in result.stdout


def test_the_command_builds_a_descriptor(tmp_path, without_omc):
    (tmp_path / "M.mo").write_text("model M output Real y = 7; end M;")
    descriptor = tmp_path / "my-store.yaml"
    descriptor.write_text("{kind: storage, model: M, sources: [M.mo]}")
    assert windcosim_build(descriptor, "--out", tmp_path / "out").exit_code == 0
    assert final(tmp_path / "out" / "my-store.fmu")["y"] == 7
    descriptor.write_text("{kind: storage, fmu: out/my-store.fmu}")
    for arguments, words in [
        ([descriptor], "nothing to compile"),
        (["nrel5w"], "nrel5mw"),
        (["nrel5mw", "--compiler", "openmodelica"], "omc was not found"),
    ]:
        result = windcosim_build(*arguments, "--out", tmp_path / "unused")
        assert (result.exit_code, words in result.stderr) == (2, True)
    assert not (tmp_path / "unused").exists()

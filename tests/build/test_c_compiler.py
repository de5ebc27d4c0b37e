"""Finding a C compiler, its failures, and our C on other platforms."""

import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from support.runs import scenario_file, windcosim

from windcosim.build import build_fmu
from windcosim.host import native


def translation_units(folder):
    """The C files that no other includes."""
    texts = {path: path.read_text(encoding="utf-8") for path in folder.rglob("*.c")}
    included = {
        path.parent / name
        for path, text in texts.items()
        for name in re.findall(r'#include "(.*\.c)"', text)
    }
    return sorted(texts.keys() - included)


@pytest.mark.parametrize("target", ["x86_64-windows-gnu", "aarch64-macos"])
def test_every_c_file_compiles_for(target, tmp_path, monkeypatch):
    pytest.importorskip("ziglang")
    monkeypatch.setenv("ZIG_GLOBAL_CACHE_DIR", str(tmp_path / "zig"))
    fmu = build_fmu("WindCosim.Turbines.Nrel5MW", name="nrel5mw", compiler="rumoca").path
    with zipfile.ZipFile(fmu) as archive:
        archive.extractall(tmp_path / "fmu")
    generated = translation_units(tmp_path / "fmu")
    # The FMU's runtime compiles only beside a generated model.
    names = {path.name for path in generated}
    own = [p for p in translation_units(Path(native.__file__).parents[1]) if p.name not in names]
    assert generated and len(own) >= 2
    for source in own + generated:
        command = [sys.executable, "-m", "ziglang", "cc", "-target", target, "-c", *native.FLAGS]
        command.remove("-shared")
        command += ["-DWITH_BATCH_STEP", f"-I{native.fmi_headers()}"]
        command += [source, "-o", tmp_path / "out.o"]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr


def test_ziglang_comes_first_on_windows_and_last_elsewhere(monkeypatch):
    pytest.importorskip("ziglang")
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setattr(native.shutil, "which", lambda name: name)
    for platform, expected in (("linux", "cc"), ("win32", "zig")):
        monkeypatch.setattr(sys, "platform", platform)
        assert Path(native.c_compiler()[0]).name == expected
    monkeypatch.setenv("CC", r'"C:\Program Files\LLVM\clang.exe" -g')
    assert native.c_compiler() == [r"C:\Program Files\LLVM\clang.exe", "-g"]


def test_without_a_compiler_the_message_names_ziglang(monkeypatch):
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(native, "find_spec", lambda _: None)
    with pytest.raises(native.CompilerError, match="pip install ziglang"):
        native.c_compiler()


def test_a_failed_compile_is_tried_once_and_reported_once_in_brief(tmp_path):
    fmu = build_fmu("WindCosim.Turbines.Nrel5MW", name="nrel5mw", compiler="rumoca").path
    turbine = {"fmu": str(fmu), "rotor_diameter": 126, "hub_height": 90, "rated_power": 5e6}
    compiler = tmp_path / "cc.py"
    compiler.write_text(
        "import sys\n"
        "print(*sys.argv, file=open('attempts', 'a'))\n"
        "sys.exit('In file included from a.c:\\n' + 'a.h:3:1: error: redefinition\\n' * 200)\n"
    )
    scenario = scenario_file(tmp_path, turbine=turbine, duration=1)
    done = windcosim("run", scenario, cwd=tmp_path, env={"CC": f"'{sys.executable}' cc.py"})
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("redefinition") == 1
    assert (tmp_path / "attempts").read_text().count("kernel.c") == 1

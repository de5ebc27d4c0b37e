"""Builds an FMU with omc, and leaves no process of it behind."""

import json
import logging
import os
import shutil
import signal
import subprocess
import sys
import zipfile
from contextlib import suppress
from pathlib import Path

from windcosim.build.openmodelica.failures import C_BUILD_FAILED, errors_in, explained
from windcosim.build.openmodelica.installation import home_of
from windcosim.build.workspace import Workspace
from windcosim.core.errors import RunError

LONGEST_BUILD = 1800.0
"""Seconds after which omc is taken to hang."""

# CVODE gives other importers a stable co-simulation FMU. Unwrapped calls make a step 8 % cheaper.
_OPTIONS = "--fmiFlags=s:cvode -n=2 --postOptModules-=wrapFunctionCalls"
# They let the C compiler inline omc's array functions. Not every toolchain can link with them.
_FAST_CFLAGS = "-flto -fno-semantic-interposition" if sys.platform == "linux" else ""

_log = logging.getLogger("windcosim.build")


def compile_model(model: str, workspace: Workspace, out: Path, omc: Path) -> None:
    """`model` must be a plain Modelica name, and the stem of `out` a C identifier."""
    scratch = workspace.folder / "scratch"
    status, output = _attempt(model, workspace, scratch, out.stem, omc, _FAST_CFLAGS)
    if _FAST_CFLAGS and C_BUILD_FAILED in output and not (scratch / out.name).is_file():
        scratch = workspace.folder / "retry"  # cmake remembers its flags in the first folder
        status, output = _attempt(model, workspace, scratch, out.stem, omc, "")
    output = workspace.with_original_paths(output)
    if status or not (scratch / out.name).is_file():
        if status not in (0, 1):
            output = f"omc ended unexpectedly, with status {status}.\n{output}"
        raise explained(model, output)
    if not zipfile.is_zipfile(scratch / out.name):  # else the cache would keep it for good
        raise RunError(f"omc left a damaged FMU for {model}. Is the temporary folder's disk full?")
    if errors := errors_in(output):
        _log.warning("OpenModelica built %s, but reported: %s", model, errors)
    shutil.move(scratch / out.name, out)


def _attempt(
    model: str, workspace: Workspace, scratch: Path, prefix: str, omc: Path, cflags: str
) -> tuple[int, str]:
    """The exit status, and what was printed."""
    scratch.mkdir()
    expressions = _expressions(model, workspace, scratch, prefix)
    home = home_of(omc)
    if home and not runs_as_root():
        (scratch / "build.json").write_text(json.dumps(expressions), encoding="utf-8")
        session = Path(__file__).with_name("session.py")
        command = [sys.executable, "-P", "-Xutf8", str(session), str(home), "build.json"]
    else:
        (scratch / "build.mos").write_text(_batch_script(expressions), encoding="utf-8")
        command = [str(omc), "--locale=C", "build.mos"]
    return _run(command, scratch, home, cflags)


def runs_as_root() -> bool:
    """omc refuses to be a server for root."""
    return hasattr(os, "geteuid") and os.geteuid() == 0


def quoted(path: Path) -> str:
    """A Modelica string literal."""
    return '"{}"'.format(path.as_posix().replace("\\", "\\\\").replace('"', '\\"'))


def _expressions(model: str, workspace: Workspace, scratch: Path, prefix: str) -> list[str]:
    return [
        f"cd({quoted(scratch)})",
        f'setCommandLineOptions("{_OPTIONS}")',
        *(f"loadFile({quoted(library.entry)})" for library in workspace.libraries),
        *["loadModel(Modelica)"] * bool(workspace.outline.need_of_standard_library(model)),
        f'buildModelFMU({model}, version="2.0", fmuType="me_cs", fileNamePrefix="{prefix}", '
        'platforms={"static"})',
    ]


def _batch_script(expressions: list[str]) -> str:
    """Left alone, a script runs on after a failure, and exits with 0."""
    lines = ["echo(false);"]
    for number, expression in enumerate(expressions):
        function = expression.partition("(")[0]
        failure = '""' if function in ("cd", "buildModelFMU") else "false"
        lines += [
            f"r{number} := {expression};",
            # After a failure in its back end, omc cannot resolve a nested call.
            "messages := getErrorString();",
            "print(messages);",
            f"if r{number} == {failure} then exit(1); end if;",
        ]
    return "\n".join(lines) + "\n"


def _run(command: list[str], scratch: Path, home: Path | None, cflags: str) -> tuple[int, str]:
    # OMPython's log and omc's port file go to the temporary folder, so that is made ours.
    environment = os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(scratch))
    if cflags:
        environment["CFLAGS"] = f"{cflags} {environment.get('CFLAGS', '')}".strip()
    if home:  # conda-forge's omc names the C compiler that lies beside it
        environment["PATH"] = os.pathsep.join([environment.get("PATH", ""), str(home / "bin")])
    if Path(environment.get("OPENMODELICAHOME", "")).absolute() != home:
        environment.pop("OPENMODELICAHOME", None)
    with (scratch / "output.txt").open("w+", encoding="utf-8", errors="replace") as output:
        try:
            process = subprocess.Popen(
                command, cwd=scratch, env=environment, start_new_session=True,
                stdin=subprocess.DEVNULL, stdout=output, stderr=subprocess.STDOUT,
            )  # fmt: skip
        except OSError as error:
            raise RunError(f"{command[0]} did not start: {error.strerror}.") from error
        try:
            status = process.wait(LONGEST_BUILD)
        except subprocess.TimeoutExpired:
            raise RunError(f"omc did not finish in {LONGEST_BUILD:g} s and was stopped.") from None
        finally:
            _stop_with_descendants(process)
        output.seek(0)
        return status, output.read()


def _stop_with_descendants(process: "subprocess.Popen[bytes]") -> None:
    if sys.platform == "win32":
        if process.poll() is None:
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()

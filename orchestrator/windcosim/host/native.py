"""The machine's cores and C compiler, and our own small C kernels built with it on first use."""

import ctypes
import logging
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from windcosim.core.errors import RunError
from windcosim.host.cache import cached, digest

LIBRARY_SUFFIX = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
# Without contraction, results are the same bits on processors with and without fused multiply-add.
FLAGS = ("-O2", "-ffp-contract=off", "-fno-math-errno", "-shared", "-fPIC")

_ERROR_LINE = re.compile(r"\berror\b|undefined (reference|symbol)|cannot find", re.IGNORECASE)

_loaded: dict[tuple[Path, tuple[str, ...]], ctypes.CDLL] = {}
_failures: dict[str, str] = {}
_log = logging.getLogger("windcosim.build")


class CompilerError(RunError):
    """There is no C compiler, or it refused a source."""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def fmi_headers() -> Path:
    """The standard's headers, which FMPy ships."""
    spec = find_spec("fmpy")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).with_name("c-code")


def c_compiler() -> list[str]:
    """The command that compiles C: CC if set, or else cc, gcc, clang or the ziglang package.

    On Windows ziglang comes first: a gcc on PATH there is often for Cygwin, or for 32 bits.
    """
    windows = sys.platform == "win32"
    if chosen := shlex.split(os.environ.get("CC", ""), posix=not windows):
        chosen[0] = chosen[0].strip('"')  # Windows' way of splitting keeps them
        if not shutil.which(chosen[0]):
            raise CompilerError(f"CC names the C compiler '{chosen[0]}', which was not found.")
        return chosen
    installed = [[found] for name in ("cc", "gcc", "clang") if (found := shutil.which(name))]
    spec = find_spec("ziglang")
    # Unlike the others, zig would build for this very processor.
    zig_cc = ["cc", "-mcpu=baseline"]
    zig = [[str(Path(spec.origin).with_name("zig")), *zig_cc]] if spec and spec.origin else []
    if commands := zig + installed if windows else installed + zig:
        return commands[0]
    raise CompilerError(
        "No C compiler was found. Run `pip install ziglang`, or install gcc or clang, "
        "or name one in CC."
    )


def toolchain_key() -> str:
    """What a cache key needs to tell builds apart, without starting the compiler."""
    return digest(sys.platform, platform.machine(), os.environ.get("CC", ""), *FLAGS)


def compile_shared(
    sources: Sequence[Path], out: Path, *, include: Sequence[Path] = (), flags: Sequence[str] = ()
) -> None:
    """Compiles C sources into the shared library `out`, several of them at once."""
    # Absolute paths cannot be mistaken for options.
    command = [*c_compiler(), *FLAGS, *flags, *(f"-I{folder.absolute()}" for folder in include)]
    if len(sources) == 1:
        _compile([*command, str(sources[0].absolute()), "-lm"], sources[0], out)
        return
    from concurrent.futures import ThreadPoolExecutor
    from tempfile import TemporaryDirectory

    with TemporaryDirectory(dir=out.absolute().parent) as folder, ThreadPoolExecutor() as pool:
        objects = [Path(folder, f"{number}.o") for number in range(len(sources))]
        unlinked = [word for word in command if word != "-shared"]
        commands = [[*unlinked, "-c", str(source.absolute())] for source in sources]
        list(pool.map(_compile, commands, sources, objects))
        _compile([*command, *map(str, objects), "-lm"], sources[0], out)


def _compile(command: list[str], source: Path, out: Path) -> None:
    command = [*command, "-o", str(out.absolute())]
    try:
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
    except OSError as error:
        raise CompilerError(f"The C compiler '{command[0]}' did not start: {error}.") from error
    if done.returncode or not out.is_file():
        output = (done.stderr or done.stdout).strip()
        _log.debug("%s\n%s", shlex.join(command), output)
        raise CompilerError(
            f"The C compiler '{command[0]}' failed on {source.name}: {_first_error(output)} "
            "(--debug shows all that it printed)."
        )


def _first_error(output: str) -> str:
    lines = output.splitlines() or ["it gave no reason"]
    return next(filter(_ERROR_LINE.search, lines), lines[0]).strip()[:400]


def load_native(
    source: Path, *, include: Sequence[Path] = (), flags: Sequence[str] = ()
) -> ctypes.CDLL:
    """Loads one of our C files, compiling it once. It may include the C files beside it."""
    if (source, tuple(flags)) not in _loaded:
        texts = (path.read_bytes() for path in sorted(source.parent.glob("*.[ch]")))
        name = source.stem + LIBRARY_SUFFIX
        key = digest(name, toolchain_key(), *flags, *texts)
        if key in _failures:  # every fleet asks, and each would wait for the same failure
            raise CompilerError(_failures[key])
        try:
            folder = cached(
                "native",
                key,
                lambda into: compile_shared([source], into / name, include=include, flags=flags),
            )
        except CompilerError as error:
            _failures[key] = str(error)
            raise
        try:
            _loaded[source, tuple(flags)] = ctypes.CDLL(str(folder / name))
        except OSError as error:
            raise CompilerError(f"The compiled {source.name} did not load: {error}.") from error
    return _loaded[source, tuple(flags)]

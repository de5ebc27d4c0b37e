"""The portable compiler from end to end: flatten, solve, write C, compile, pack."""

import sys
import threading
import uuid
import zipfile
from pathlib import Path

from windcosim.build.portable.c_model import model_header
from windcosim.build.portable.causalize import causalize
from windcosim.build.portable.description import model_description
from windcosim.build.portable.frontend import Frontend
from windcosim.build.portable.interface import ports
from windcosim.build.portable.syntax import Refusal, unsupported
from windcosim.build.portable.system import scalarize
from windcosim.build.workspace import Workspace
from windcosim.core.errors import InputError
from windcosim.host.cache import digest
from windcosim.host.native import LIBRARY_SUFFIX, compile_shared, fmi_headers

_RUNTIME = Path(__file__).with_name("runtime")
_COMPILED = ("fmu.c", "narrow.c", "wide.c")
# Reading in pairs the derivatives that were just stored singly stalls the processor.
_FLAGS = ("-fno-tree-vectorize", "-fwrapv", "-fvisibility=hidden", "-DWITH_BATCH_STEP")
_PLATFORM = {"win32": "win", "darwin": "darwin"}.get(sys.platform, "linux")
# Translations share the table of nodes, and redirect standard error while rumoca runs.
_translating = threading.Lock()


def compile_model(model: str, workspace: Workspace, out: Path) -> None:
    """The stem of `out`, a C identifier, becomes the model identifier."""
    work = workspace.folder
    with _translating:
        files = _translate(model, Frontend(workspace, model), out.stem)
    (work / "sources").mkdir()
    for name, content in files.items():
        (work / name).write_bytes(content)
    binary = work / f"{out.stem}{LIBRARY_SUFFIX}"
    sources = [work / "sources" / name for name in _COMPILED]
    compile_shared(sources, binary, include=[fmi_headers()], flags=_FLAGS)
    files[f"binaries/{_PLATFORM}{64 if sys.maxsize > 2**32 else 32}/{binary.name}"] = (
        binary.read_bytes()
    )
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in files.items():
            # Without dates, the same sources give the same bytes.
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)


def _translate(model: str, frontend: Frontend, identifier: str) -> dict[str, bytes]:
    """The FMU's files, but for the binary."""
    failure = f"The portable compiler cannot build {model}"
    try:
        ode = causalize(scalarize(frontend.flatten()))
        shown = ports(ode)
    except Refusal as refusal:
        parts = (failure, frontend.locate(refusal.place), str(refusal))
        raise InputError(": ".join(filter(None, parts))) from refusal
    except RecursionError:
        endless = unsupported("recursion without a fixed depth, or an expression this long,")
        raise InputError(f"{failure}: {endless}") from None
    header = model_header(ode, shown)
    guid = f"{{{uuid.UUID(digest(header, *(port.name for port in shown))[:32])}}}"
    description = model_description(ode, shown, model=model, identifier=identifier, guid=guid)
    return {
        "modelDescription.xml": description,
        "sources/model.h": f'{header}\n#define GUID "{guid}"\n'.encode(),
        **{f"sources/{path.name}": path.read_bytes() for path in sorted(_RUNTIME.glob("*.[ch]"))},
    }

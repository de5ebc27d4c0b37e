"""A temporary folder in which a compiler works on clean copies of the sources."""

import shutil
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

from windcosim.build.outline import Outline
from windcosim.build.sources import Library, read_source
from windcosim.core.errors import suggest


class Workspace:
    """The copies are UTF-8, and have no neighbours for a compiler to read along with them."""

    def __init__(self, libraries: Sequence[Library], folder: Path) -> None:
        self.folder = folder
        self.libraries: list[Library] = []
        """The copies."""
        self.copies: dict[Path, Path] = {}
        self.texts: dict[Path, str] = {}
        """Of each original Modelica file."""
        self._homes: dict[Path, Path] = {}
        for number, library in enumerate(libraries):
            home = folder / f"library{number}"
            self._homes[home] = library.root.parent
            self.libraries.append(Library(home / library.root.name))
            for original in library.files():
                self._copy(original, home / original.relative_to(library.root.parent))

    @cached_property
    def outline(self) -> Outline:
        return Outline(self.texts)

    def rewrite(self, original: Path, text: str) -> None:
        """Gives the compiler other text for a file."""
        self.texts[original] = text
        self.copies[original].write_bytes(text.encode())
        vars(self).pop("outline", None)

    def with_original_paths(self, message: str) -> str:
        for home, original in self._homes.items():
            for spelling in (f"{home.as_posix()}/", f"{home}\\"):
                message = message.replace(spelling, f"{original.as_posix().rstrip('/')}/")
        return message

    def no_such_class(self, model: str) -> str:
        advice = suggest(model, self.outline.classes)
        return f"there is no class of that name in WindCosim or in `sources`. {advice}"

    def _copy(self, original: Path, copy: Path) -> None:
        self.copies[original] = copy
        copy.parent.mkdir(parents=True, exist_ok=True)
        if original.suffix == ".mo":
            self.rewrite(original, read_source(original))
        else:
            shutil.copyfile(original, copy)

"""An input file of OpenFAST or ROSCO, read by the names of its settings and columns.

Lines and columns come and go between their releases, while the names stay. That is why the
`openfast-io` package is not used: it reads by position, and so only the decks of its own release.
"""

import re
from pathlib import Path

import numpy as np

from windcosim.core.arrays import Floats
from windcosim.core.errors import InputError
from windcosim.documents import limits
from windcosim.documents.files import Decoder, read_start
from windcosim.documents.section import resolve_path

_WORD = re.compile(r""""[^"]*"|'[^']*'|!|[^\s,;!]+""")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eEdD][-+]?\d+)?")
_TRUTH = {"true": 1.0, "t": 1.0, "false": 0.0, "f": 0.0}


def read_lines(path: Path) -> list[str]:
    data = read_start(path, limits.DOCUMENT_BYTES, largest=limits.DOCUMENT_BYTES)
    text = Decoder(data).decode(data, last=True).rstrip("\x00\x1a")
    return re.split(r"\r*\n|\r", text.replace("\ufeff", "").replace("−", "-"))


def as_number(word: str) -> float | None:
    """Fortran also writes 1.5D3."""
    return float(word.lower().replace("d", "e")) if _NUMBER.fullmatch(word) else None


def _key(name: str) -> str:
    """BldFile(1) and BldFile1 are one setting."""
    return re.sub(r"[()]|-.*", "", name).lower()


class InputFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._rows = [_WORD.findall(line) for line in read_lines(path)]
        self._settings: dict[str, tuple[int, list[str]]] = {}
        lines = list(enumerate(self._rows, 1))
        # The title comes last, as its words could be mistaken for a setting.
        for line, words in lines[2:] + lines[:2]:
            if not words or words[0].startswith(("!", "#", "--", "==")):
                continue
            count = 1
            while count < len(words) and as_number(words[count]) is not None:
                count += 1
            if name := next((word for word in words[count:] if word != "!"), None):
                self._settings.setdefault(_key(name), (line, words[:count]))

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._settings

    def error(self, name: str, problem: str) -> InputError:
        return InputError(f"{self.path}, line {self._setting(name)[0]}: {name} {problem}")

    def numbers(self, name: str) -> Floats:
        words = self._setting(name)[1]
        values = [_TRUTH.get(word.lower().strip('."'), as_number(word)) for word in words]
        if None in values or not np.isfinite(np.array(values, float)).all():
            raise self.error(name, f"must be a number, not {words[0]:.60}.")
        return np.array(values, float)

    def number(self, name: str, default: float | None = None) -> float:
        if default is not None and (name not in self or self.text(name).lower() == "default"):
            return default
        values = self.numbers(name)
        if len(values) > 1:
            raise self.error(name, "must be one number. Write its decimals after a point.")
        return float(values[0])

    def positive(self, name: str, default: float | None = None) -> float:
        if (value := self.number(name, default)) <= 0:
            raise self.error(name, f"must be positive, not {value:g}.")
        return value

    def text(self, name: str) -> str:
        return self._setting(name)[1][0].strip("\"' ")

    def file(self, name: str) -> Path:
        """The file that a setting names. Decks travel, so it is also sought beside this one."""
        written = self.text(name)
        for text in filter(None, (written, re.split(r"[\\/]", written)[-1])):
            if (path := resolve_path(text, self.path.parent)).is_file():
                return path
        raise self.error(name, f"names {written}, which does not exist.")

    def table(self, count: str, *columns: str) -> list[Floats]:
        """Columns of the first table that has them all. The setting `count` gives its rows."""
        wanted, length = [column.lower() for column in columns], round(self.positive(count))
        for line, words in enumerate(self._rows, 1):
            header = [word.lower() for word in words]
            if set(wanted) <= set(header):
                rows = [
                    (number, row)
                    for number, row in enumerate(self._rows[line:], line + 1)
                    if row and not row[0].startswith(("(", "!", "#"))
                ]
                places = [header.index(column) for column in wanted]
                if len(rows) < length:
                    raise self.error(count, f"is {length}, but the file ends before that row.")
                return list(np.array([self._cells(*row, places) for row in rows[:length]]).T)
        raise InputError(f"{self.path} has no table with the columns {', '.join(columns)}.")

    def _cells(self, line: int, words: list[str], places: list[int]) -> list[float]:
        cells = [as_number(word) for place in places for word in words[place : place + 1]]
        numbers = [cell for cell in cells if cell is not None]
        if len(numbers) < len(places):
            raise InputError(f"{self.path}, line {line}: a row of the table's numbers is expected.")
        return numbers

    def _setting(self, name: str) -> tuple[int, list[str]]:
        if name not in self:
            raise InputError(f"{self.path} has no setting {name}.")
        return self._settings[_key(name)]

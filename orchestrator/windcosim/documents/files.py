"""Opening users' files: what is there, how large it is, and how its text is encoded."""

import codecs
import re
import stat
from pathlib import Path

from windcosim.core.errors import InputError, suggest
from windcosim.documents.limits import MEGABYTE

_STRAY = re.compile("[\udc80-\udcff]")
_WINDOWS = bytes(range(256)).decode("cp1252", errors="replace")

# UTF-32's little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_start(path: Path, count: int, *, largest: int) -> bytes:
    """The first `count` bytes of a regular file of at most `largest` bytes."""
    try:
        status = path.stat()
        # A pipe or a device could block, or never end.
        if not stat.S_ISREG(status.st_mode):
            kind = "a folder" if stat.S_ISDIR(status.st_mode) else "a device or a pipe"
            raise InputError(f"{path} is {kind}. Name a file.")
        if status.st_size > largest:
            raise InputError(
                f"{path} has {status.st_size / MEGABYTE:,.0f} MB; "
                f"the limit for such a file is {largest / MEGABYTE:,.0f} MB."
            )
        with path.open("rb") as file:
            return file.read(min(count, status.st_size))
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{path} does not exist.{_nearest_file(path)}") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error


def _nearest_file(path: Path) -> str:
    try:
        hint = suggest(path.name, (entry.name for entry in path.parent.iterdir()))
    except OSError:
        return ""
    return f" {hint}" if hint.startswith("Did you mean") else ""


class Decoder:
    """Decodes a text by its mark, or else as UTF-8 in which stray bytes are Windows-1252."""

    def __init__(self, start: bytes, encoding: str | None = None) -> None:
        """`start` is how the text begins."""
        self.guessed = False
        self._mends = encoding is None and _wide_encoding(start) is None
        self._decoder = codecs.getincrementaldecoder(encoding or _wide_encoding(start) or "utf-8")(
            errors="surrogateescape" if self._mends else "replace"
        )

    def restart(self) -> None:
        self._decoder.reset()

    def decode(self, data: bytes, last: bool) -> str:
        try:
            text = self._decoder.decode(data, last)
        except UnicodeError as error:
            raise InputError(f"The text is not in the stated encoding: {error}.") from None
        if self._mends and not text.isascii():
            text, strays = _STRAY.subn(lambda stray: _WINDOWS[ord(stray[0]) - 0xDC00], text)
            self.guessed |= strays > 0
        return text


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero byte that each Latin letter has.
    even, odd = start[:400:2].count(0), start[1:400:2].count(0)
    if max(even, odd) > len(start[:400]) / 4 > 2 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None

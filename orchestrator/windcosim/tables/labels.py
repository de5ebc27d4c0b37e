"""What a column's label says: which quantity, and in which unit."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from windcosim.core.errors import InputError
from windcosim.core.units import conversion
from windcosim.tables.quantities import TIME, WIND_U, WIND_V, Quantity, X, Y

DIAMETERS = "D"

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_WORDS = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_]+")
_UNIT_STARTS = re.compile(r"(?<=[\s_/,.:-])(?=[^\s_/,.:-])|(?<=[a-z])(?=[A-Z°])")
_BOOM = r"[ _]?([NS][EW]?|[EWABC])(?![a-zD])"  # after a height, as in "Spd80mNW"
_HEIGHT_OR_PERIOD = re.compile(rf"(?<![\d.])\d+(\.\d+)?[ _]?(m|min|ft)(?![a-z/])({_BOOM})?")
_QUALIFIER = re.compile(
    r"\d+|mean|avg|ave|averaged?|smp|sample|hub|height|at|in|of|utc|gmt|local|iso|from|measured"
    r"|horizontal|free|ambient|mast|met|true|wgs|epsg|ts|ch|abs|absolute|compass"
)
_OTHER_QUANTITY = re.compile(
    r"sd|std|std?dev|sigma|max(imum)?|min(imum)?|gust|rel(ative)?|misalignment|towards?"
)
_SHARES = {"%": 0.01, "percent": 0.01, "pu": 1.0, "p.u.": 1.0}
_AVERAGE = re.compile(r"[ _](avg|mean|s_wvt|d1_wvt)$", re.IGNORECASE)
_WEST_OR_SOUTH = re.compile(r"(°|deg(rees?)?)[ _]?(w|west|s|south)", re.IGNORECASE)
_SPELLINGS = {
    "m/s": r"ms|m[ _]s|m[ _]?per[ _]?s|m ?s(\*\*)?-1|(meters?|metres?)([ _]per[ _]|/)sec(ond)?",
    "km/h": r"km[ _]h|kmph|km[ _]?per[ _]?h(our)?",
    "cm/s": r"cm[ _]s",
    "ft/s": r"fps|ft[ _]s",
    "ft": r"us[ _-]?(survey[ _])?f(t|eet|oot)|ft[ _]?us",  # longer by two parts in a million
    "mph": r"mi(les)?/h(r|our)?",
    "deg": r"(°|deg(rees?)?)[ _]?(from )?(n|t|true|north|east|e)?|grad|dd",
}


@dataclass(frozen=True)
class Match:
    """How well a label fits a quantity: 2 for a clear name, 1 for a vague one, or else 0."""

    rank: int
    unit: str | None


def compact(label: object) -> str:
    """A label without case, separators and differences in the composition of accents."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(label))).casefold()


def bare(label: str) -> str:
    """A label without what it has in brackets."""
    return _BRACKETS.sub(" ", label)


@lru_cache(maxsize=2**16)
def match_label(label: str, quantity: Quantity) -> Match:
    notes = [note.strip() for note in re.split("[;,]", ";".join(_BRACKETS.findall(label[:200])))]
    unit = next((note for note in notes if is_unit(note, quantity)), None)
    unit = unit or next((note for note in notes if not is_qualifier(note)), None)
    name = _AVERAGE.sub("", bare(label[:200]).strip())
    rank = _rank(name, quantity)
    if suffix := _unit_suffix(name, quantity):
        rank, unit = max(rank, _rank(name.removesuffix(suffix), quantity)), unit or suffix
    if quantity != TIME and any(map(_OTHER_QUANTITY.fullmatch, _meaningful_words(" ".join(notes)))):
        rank = 0
    return Match(rank, unit)


def stated_height(label: str, quantity: Quantity) -> float | None:
    """The metres in a label such as "ws_80m", or in a component's such as "u100"."""
    for match in _HEIGHT_OR_PERIOD.finditer(label.lower() if label.isupper() else label):
        if match[2] != "min":
            return float(re.split("[ _mf]", match[0])[0]) * conversion(match[2], "m")
    digits = re.search(r"\d+", bare(label)) if quantity in (WIND_U, WIND_V) else None
    return float(digits[0]) if digits else None


def is_qualifier(note: str) -> bool:
    """Whether a note, such as "80 m" or "avg", leaves the unit open."""
    return not _meaningful_words(note) and not re.search("[%‰°/]", note)


def is_unit(text: str, quantity: Quantity) -> bool:
    """Whether `text` is a unit that a column of `quantity` may have."""
    try:
        unit_factor(text, quantity)
    except InputError:
        return False
    return True


def is_angle(unit: str) -> bool:
    return bool(
        re.fullmatch(_SPELLINGS["deg"], unit, re.IGNORECASE) or _WEST_OR_SOUTH.fullmatch(unit)
    )


def unit_factor(unit: str, quantity: Quantity) -> float:
    """The factor from a unit, as headers spell it, to the quantity's own."""
    if quantity in (X, Y) and (unit == DIAMETERS or is_angle(unit)):
        return -1.0 if _WEST_OR_SOUTH.fullmatch(unit) else 1.0  # the layout converts these
    if quantity.whole and unit.lower() in _SHARES:
        return quantity.whole * _SHARES[unit.lower()]
    for standard, spellings in _SPELLINGS.items():
        is_speed = standard not in ("deg", "ft")  # elsewhere "ms" is a time
        if re.fullmatch(spellings, unit, re.IGNORECASE) and (quantity.unit == "m/s") == is_speed:
            unit = standard
    return conversion(unit, quantity.unit or "1")


def _unit_suffix(name: str, quantity: Quantity) -> str | None:
    """The unit at the end of a label such as "ws_kmh" or "Power in MW"."""
    starts = [start.end() for start in _UNIT_STARTS.finditer(name)]
    suffixes = [name[start:] for start in starts[-3:]] + [name] * (quantity == TIME)
    return next((each for each in suffixes if quantity.unit and is_unit(each, quantity)), None)


def _rank(name: str, quantity: Quantity) -> int:
    spellings = {compact(name), "".join(_meaningful_words(name))}
    if spellings.intersection(quantity.clear_names.split()):
        return 2
    return int(not spellings.isdisjoint(quantity.vague_names.split()))


def _words(text: str) -> list[str]:
    return [word.lower() for word in _WORDS.findall(text)]


def _meaningful_words(text: str) -> list[str]:
    without_height = _HEIGHT_OR_PERIOD.sub(" ", text.lower() if text.isupper() else text)
    return [word for word in _words(without_height) if not _QUALIFIER.fullmatch(word)]

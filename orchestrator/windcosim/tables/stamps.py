"""Time stamps in ISO form or in local spellings, taken apart into date, clock and offset."""

import datetime
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from windcosim.core.arrays import Floats

ORDERS = {"day_first": "dmy", "month_first": "mdy", "year_first": "ymd"}
DAY = 86400.0

_EPOCH = datetime.date(1970, 1, 1)
_MONTHS = (
    "jan ene|feb fév fev|mar mär mrz maa|apr avr abr|may mai mei maj|jun juin|jul juil|"
    "aug aoû aou ago|sep|oct okt|nov|dec dez déc dic"
)
_MONTH_NUMBERS = {
    name: number for number, names in enumerate(_MONTHS.split("|"), 1) for name in names.split()
}
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3}
_ZONES |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_DATE = r"\d+[./-]\w+[./-]\d+"
# Other forms brought to "date hour:minute[:second]".
_REWRITES = (
    (r"[\x{a0}\x{202f}]", " "),
    (r"^(\d+) days?,? ", r"day \1 "),  # 2 days 23:59:00
    (r"^(\d{4})(\d\d)(\d\d)[t _]?(\d)", r"\1-\2-\3 \4"),  # 20240131t2359
    (rf"^({_DATE}) (\d\d)(\d\d)(\d\d)", r"\1 \2:\3:\4"),  # 235900
    (rf"^({_DATE}) (\d\d?)(\d\d)(z?)$", r"\1 \2:\3\4"),  # 2359
    (rf"^({_DATE}) (\d\d?)$", r"\1 \2:0"),  # 23
    (r"^(.*:\d\d(?:\.\d+)?z?) \d\d?$", r"\1"),  # a whole stamp, and its hour again
    (r"^(\S+[ ./-]\w+[ ./-]\d+)[ t](\d\d?)[. ](\d\d?)[. ](\d\d?)$", r"\1 \2:\3:\4"),  # 23.59.00
    (r"^(\d{4} \d+ \d+) (\d+) (\d+)$", r"\1 \2:\3"),  # 2024 1 31 23 59
    (r"^(\d{4} \d+ \d+) (\d+)$", r"\1 \2:0"),  # 2024 1 31 23
    (r"^([^:]*)$", r"\1 0:0"),  # a date alone
)
_STAMP = (
    r"^(?:(?P<date>.*?\d)(?:t|_|[\s,-]+))??"
    r"(?P<hour>\d{1,4}):(?P<minute>[0-5]?\d)(?::(?P<second>(?:[0-5]?\d|60)(?:[.,]\d+)?))?"
    r"\s*(?P<half>[ap]\.?m\.?)?\s*(?P<zone>[a-z]{0,4}\s*(?:[-+]\d\d?:?(?:\d\d)?)?)$"
)


@dataclass(frozen=True)
class Stamps:
    """For each cell: its date as written, as an index into `dates`; its seconds into that day,
    NaN if it is unreadable; and its offset from UTC in s, NaN if it has none."""

    dates: list[str]
    date: Any
    clock: Floats
    offset: Floats


def split_stamps(cells: Any) -> Stamps:
    text = pc.utf8_lower(pc.utf8_trim(cells, " \t'\"\u00a0"))
    for pattern, replacement in _REWRITES:
        text = pc.replace_substring_regex(text, pattern, replacement)
    parts = pc.extract_regex(text, _STAMP)
    field = {name: pc.fill_null(pc.struct_field(parts, name), "") for name in parts.type.names}
    hour, minute, second = (_floats(field[name]) for name in ("hour", "minute", "second"))
    has_half = pc.not_equal(field["half"], "").to_numpy(zero_copy_only=False)
    afternoon = pc.starts_with(field["half"], "p").to_numpy(zero_copy_only=False)
    has_date = pc.not_equal(field["date"], "").to_numpy(zero_copy_only=False)
    hour[(has_half & (hour > 12)) | (has_date & (hour > 24))] = np.nan
    hour = np.where(has_half, hour % 12 + 12 * afternoon, hour)
    clock = hour * 3600 + minute * 60 + np.nan_to_num(second)
    zones, dates = field["zone"].dictionary_encode(), field["date"].dictionary_encode()
    offset = np.array([utc_offset(zone) for zone in zones.dictionary.to_pylist()])
    offset = offset[zones.indices.to_numpy()]
    clock[np.isinf(offset)] = np.nan
    return Stamps(dates.dictionary.to_pylist(), dates.indices.to_numpy(), clock, offset)


def day_numbers(date: str) -> dict[str, int]:
    """Days since 1970 for each order of day, month and year in which `date` can be read."""
    words = re.findall(r"\d+|[^\W\d]{3,}", _WEEKDAY.sub("", date[:60]))
    if len(words) == 1 and len(words[0]) == 8:
        words = [words[0][:4], words[0][4:6], words[0][6:]]
    if len(words) == 2 and words[0] == "day" and words[1].isdecimal():
        return dict.fromkeys(ORDERS, int(words[1]))
    if len(words) != 3:
        return {}
    days = {
        name: _day_number(dict(zip(order, words, strict=True))) for name, order in ORDERS.items()
    }
    valid = {name: day for name, day in days.items() if day is not None}
    if len(words[0]) == 4 and "year_first" in valid:
        return dict.fromkeys(ORDERS, valid["year_first"])
    return valid


def customary_orders(date: str) -> set[str]:
    """The orders in which people write a date that looks like this."""
    if re.fullmatch(r"\d+\. ?\d+\. ?\d+", date):
        return {"day_first"}
    if re.fullmatch(r"\d\d-\d\d-\d\d", date):
        return set(ORDERS)
    return {"day_first", "month_first"}


def _day_number(words: dict[str, str]) -> int | None:
    month = words["m"]
    try:
        number = _MONTH_NUMBERS.get(month[:4]) or _MONTH_NUMBERS.get(month[:3]) or int(month)
        year = int(words["y"])
        if len(words["y"]) == 2:
            year += 2000 if year < 69 else 1900
        elif len(words["y"]) != 4:
            return None
        return (datetime.date(year, number, int(words["d"])) - _EPOCH).days
    except (ValueError, OverflowError):
        return None


def _floats(digits: Any) -> Floats:
    digits = pc.if_else(pc.equal(digits, ""), "nan", pc.replace_substring(digits, ",", "."))
    return digits.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True)


def utc_offset(zone: str) -> float:
    """Seconds ahead of UTC: NaN for no zone, and infinite for an unknown one."""
    parts = re.fullmatch(r"([a-z]*)\s*(?:([-+])(\d\d?):?(\d\d)?)?", zone)
    if not zone:
        return np.nan
    if not parts or (parts[1] and parts[1] not in _ZONES):
        return np.inf
    seconds = int(parts[3] or 0) * 3600 + int(parts[4] or 0) * 60
    return _ZONES.get(parts[1], 0) * 3600 + (-seconds if parts[2] == "-" else seconds)

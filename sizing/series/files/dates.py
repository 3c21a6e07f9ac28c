"""The ways in which one cell can spell a date or a time."""

import re
import unicodedata
from dataclasses import dataclass

from sizing.scenario.zones import fixed_offset_s

_MONTHS = (
    "jan ene gen",
    "feb fev",
    "mar maa mrt mrz",
    "apr abr avr",
    "may mai mag mei maj",
    "jun juin giu",
    "jul juil lug",
    "aug ago aou",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez dic",
)
# Only abbreviations with one usual meaning in energy data.
_ZONE_HOURS = {"wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2, "eest": 3}
_ZONE_HOURS |= {"est": -5, "edt": -4, "cdt": -5, "cst": -6, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_ZONE_HOURS |= {"aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13, "sast": 2, "eat": 3, "jst": 9}

_RANGE_END = re.compile(r"\s+(?:[-\u2013]|to)\s+\d.*|\u2013\d.*|/\d{4}-\d\d-\d\dT.*")
_RESPELLINGS = [
    (re.compile(pattern, re.I), usual)
    for pattern, usual in (
        (r"^(\d{4})\s?[\u5e74\ub144]\s?(\d\d?)\s?[\u6708\uc6d4]\s?(\d\d?)\s?[\u65e5\uc77c]", r"\1-\2-\3 "),
        (r"^([^:]{6,}?)\s+(?:[-\u2013]|at|um)\s+(?=\d\d?:\d\d)", r"\1 "),  # a date, a dash and a time
        (r"(?<=:\d\d)\s?(?:uhr|hrs?|h)$", ""),
        (r"^(\d{1,4}[-/.]\d\d?[-/.]\d{1,4})[T ](\d\d?)h?$", r"\1 \2:00"),  # only the hour
        (r"^(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?),? (\d{1,4}[-/.]\d\d?[-/.]\d{1,4})$", r"\2 \1"),  # time first
    )
]
_COMPACT = re.compile(r"((?:19|20|21)\d{6})[:T _]?(\d\d)(\d\d)?(\d\d)?(Z|[-+]\d\d:?\d\d)?")
_TIME_START = re.compile(
    r"(?<![\d:])\d{1,2}(?:[:h]\d\d|\s*[ap]\.?m\b)|(?<=\d{4}\s)\d{1,2}\.\d\d(?:\.\d\d)?$", re.I
)
_TIME = re.compile(
    r"(\d{1,2})(?:[:h.](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?)?\s*(?:([ap])\.?\s?m\.?)?\s*\(?(.*?)\)?(?:\[.*\])?",
    re.I,
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+", re.I)
_NUMERIC_DATE = re.compile(r"(\d{1,4})\s?([-/.])\s?(\d{1,2})(?:\s?\2\s?(\d{1,4})\.?|\.?)")
_WORD = r"([^\W\d_]{3,10})\.?"
_DAY_MONTH = re.compile(rf"(\d{{1,2}})(?:st|nd|rd|th)?[-/. ]*{_WORD}(?:[-/, ]*(\d{{4}}|\d\d))?")
_MONTH_DAY = re.compile(rf"{_WORD}[-/ ]+(\d{{1,2}})(?:st|nd|rd|th)?(?:[-/, ]+(\d{{4}}|\d\d))?")
_MONTH_YEAR = re.compile(rf"{_WORD}(?:[-/ ]+(\d{{4}}))?")


@dataclass(frozen=True)
class DateParts:
    """`year` is 0 where there is none. With `either_order`, `month` and `day` may be the other way round."""

    year: int
    month: int
    day: int
    either_order: bool = False


def split_stamp(cell: str) -> tuple[str, str]:
    """The date and the time in a cell; either may be empty. Of a range, the start."""
    text = _RANGE_END.sub("", _tidied(cell))
    if compact := _COMPACT.fullmatch(text):
        day, hour, minute, second, zone = compact.groups("")
        return day, f"{hour}:{minute or '00'}:{second or '00'}{zone}"
    start = _TIME_START.search(text)
    if start is None:
        return text, ""
    day = text[: start.start()].rstrip(" ,_")
    return day[:-1] if day[-1:] in "Tt" and day[-2:-1].isdigit() else day, text[start.start() :]


def is_range(cell: str) -> bool:
    """Whether a cell gives both ends of its step."""
    return bool(_RANGE_END.search(_tidied(cell[:100])))


def _tidied(cell: str) -> str:
    text = cell.strip()
    for pattern, usual in _RESPELLINGS:
        text = pattern.sub(usual, text)
    return text


def date_parts(text: str, points_settle_order: bool = True) -> DateParts | None:
    """The date in some text, or None. By custom, a date with points has the day first."""
    text = _WEEKDAY.sub("", text[:100])
    if re.fullmatch(r"(?:19|20|21)\d{6}", text):
        return DateParts(int(text[:4]), int(text[4:6]), int(text[6:]))
    if match := _NUMERIC_DATE.fullmatch(text):
        first, separator, second, third = match.groups("")
        if len(first) < 4 and len(third) in (1, 3):  # a code, such as 1.8.0
            return None
        if len(first) == 4:
            return DateParts(int(first), int(second), int(third or 1))
        is_day_first = points_settle_order and separator == "." and int(second) <= 12
        return DateParts(full_year(third), int(second), int(first), either_order=not is_day_first)
    if match := re.fullmatch(r"(\d{1,2})[-/](\d{4})", text):
        return DateParts(int(match[2]), int(match[1]), 1)
    if match := _DAY_MONTH.fullmatch(text):
        day, name, year = match.groups("")
    elif match := _MONTH_YEAR.fullmatch(text):
        (name, year), day = match.groups(""), "1"
    elif match := _MONTH_DAY.fullmatch(text):
        name, day, year = match.groups("")
    else:
        return None
    month = _month(name)
    return DateParts(full_year(year), month, int(day)) if month else None


def time_parts(text: str) -> tuple[int, int | None] | None:
    """Seconds since midnight and the UTC offset, if one is given; or None."""
    match = _TIME.fullmatch(text)
    if match is None:
        return None
    hour, minute, second = int(match[1]), int(match[2] or 0), float((match[3] or "0").replace(",", "."))
    if match[4]:
        hour = hour % 12 + 12 * (match[4].lower() == "p") if hour <= 12 else 99
    seconds = round(hour * 3600 + minute * 60 + second)
    if minute > 59 or second >= 61 or seconds > 86400:
        return None
    zone = re.sub(r"^[a-z]{3,5}(?<!utc)(?<!gmt) ?(?=[-+]\d\d:?\d\d$)", "", match[5].lower())  # CEST+0200
    if not zone:
        return seconds, None
    if end := re.fullmatch(r"-\s?(\d{1,2}):(\d\d)(?::\d\d)?", zone):  # an offset, or the end of a range
        return seconds, -int(end[1]) * 3600 - int(end[2]) * 60
    offset_s = _ZONE_HOURS[zone] * 3600 if zone in _ZONE_HOURS else fixed_offset_s(zone)
    return None if offset_s is None else (seconds, offset_s)


def stamp_kind(cell: str) -> str | None:
    """What a cell gives: "stamp" for a date with a time, "date", "time", or None."""
    if len(cell) > 100:
        return None
    day, time = split_stamp(cell)
    if (day and date_parts(day) is None) or (time and time_parts(time) is None) or not (day or time):
        return None
    return "stamp" if day and time else "date" if day else "time"


def plain(text: str) -> str:
    """Lower case with no accents, for matching words in any language."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return " ".join("".join(letter for letter in letters if not unicodedata.combining(letter)).split())


def _month(name: str) -> int:
    word = plain(name)
    return next((month for month, names in enumerate(_MONTHS, 1) if word.startswith(tuple(names.split()))), 0)


def full_year(text: str) -> int:
    """A year of two digits lies between 1960 and 2059; no digits give 0."""
    if len(text) != 2:
        return int(text or 0)
    return int(text) + (1900 if int(text) >= 60 else 2000)

"""Times of day, weekdays, dates and places in a timetable, read as people type them."""

import datetime
import re
from difflib import get_close_matches
from typing import Any, NamedTuple

from pixelbridge.config.values import number
from pixelbridge.errors import suggest

DAY_S = 86400
SUN_EVENTS = ("dawn", "sunrise", "sunset", "dusk")
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY_GROUPS = {"weekdays": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun", "all": "mon-sun", "daily": "mon-sun"}
_NAMED_TIMES = {"noon": "12:00", "midday": "12:00", "midnight": "00:00"}
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2013\u2014\u2212", "-"))
_CLOCK = re.compile(r"(\d{1,2})(?:[:.h]([0-5]\d)(?::([0-5]\d))?)?([ap]m)?", re.ASCII)
_SPELT_OFFSET = re.compile(r"(?=.)(?:(\d{1,2})h)?(?:(\d{1,3})m(?:in)?)?", re.ASCII)


class Moment(NamedTuple):
    """A time of day: seconds on the clock since midnight, or seconds after one of the sun's events."""

    sun: str | None
    seconds: int

    def __str__(self) -> str:
        minutes, seconds = divmod(abs(self.seconds), 60)
        clock = f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
        if self.sun is None:
            return clock
        return self.sun + ("" if not self.seconds else ("-" if self.seconds < 0 else "+") + clock)


def _tidied(text: str) -> str:
    return "".join(text.lower().translate(_DASHES).split())


def moment(value: Any) -> Moment:
    text = _tidied(str(value)) if isinstance(value, str | datetime.time) else ""
    text = _NAMED_TIMES.get(text, text)
    if not (of_sun := re.fullmatch(r"([a-z]+)(?:([-+])(.*))?", text)):
        return Moment(None, _clock_s(text))
    event, sign, offset = of_sun.groups()
    if event not in SUN_EVENTS:
        raise ValueError(f'Write a time such as "18:00", or one by the sun. {suggest(event, SUN_EVENTS)}')
    return Moment(event, 0 if sign is None else _offset_s(offset) * (-1 if sign == "-" else 1))


def _clock_s(text: str) -> int:
    match = _CLOCK.fullmatch(text)
    if match and (1 <= int(match[1]) <= 12 if match[4] else match[2]):
        hours = int(match[1]) % 12 + 12 * (match[4] == "pm") if match[4] else int(match[1])
        if (seconds := hours * 3600 + int(match[2] or 0) * 60 + int(match[3] or 0)) <= DAY_S:
            return seconds
    raise ValueError('Write a time from "00:00" to "24:00", in quotes, or one by the sun such as "sunset-00:30".')


def _offset_s(text: str) -> int:
    match = re.fullmatch(r"(\d{1,2}):([0-5]\d)", text, re.ASCII) or _SPELT_OFFSET.fullmatch(text)
    if match and (seconds := int(match[1] or 0) * 3600 + int(match[2] or 0) * 60) <= DAY_S // 2:
        return seconds
    raise ValueError('Write the offset as hours and minutes, up to 12:00, such as "sunset-00:30".')


def weekdays(value: Any) -> list[str]:
    """In the week's order. Takes whole names, and ranges such as "fri-mon"."""
    texts = value if isinstance(value, list) else [value]
    parts = [_tidied(part) for text in texts for part in str(text).split(",") if part.strip()]
    if not parts:
        raise ValueError('Name at least one day, such as ["fri", "sat"], or remove the key for every day.')
    chosen: set[int] = set()
    for part in parts:
        start, dash, end = _DAY_GROUPS.get(part, part).partition("-")
        first, last = _weekday(start), _weekday(end if dash else start)
        chosen.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    return [WEEKDAYS[day] for day in sorted(chosen)]


def _weekday(word: str) -> int:
    for day, name in enumerate(_DAY_NAMES):
        if len(word) >= 2 and f"{name}s".startswith(word):
            return day
    raise ValueError(f'"{word[:20]}" is not a day. {suggest(word, WEEKDAYS)}')


def date_range(value: Any) -> list[str]:
    """The first and the last date as MM-DD, which sorts in the year's order. One date stands for both."""
    dates = value if isinstance(value, list) else [value]
    if len(dates) not in (1, 2):
        raise ValueError('Write the first and the last date, such as ["12-01", "01-06"]. Add an entry for more.')
    return [_month_and_day(dates[0]), _month_and_day(dates[-1])]


def _month_and_day(value: Any) -> str:
    # Only a dash is taken: those who write 01/06 or 01.06 may mean either January or June.
    if not (match := re.fullmatch(r"(\d{1,2})-(\d{1,2})", _tidied(str(value)), re.ASCII)):
        raise ValueError('Write each date as month-day, in quotes and with no year, such as "12-24".')
    try:
        return f"{datetime.date(2000, int(match[1]), int(match[2])):%m-%d}"  # a leap year
    except ValueError:
        raise ValueError(f'There is no date "{match[0]}". Write the month first, such as "12-24".') from None


def degrees(value: Any, letters: str) -> float:
    """`letters` are the compass points for above and below zero, such as "ns"."""
    if isinstance(value, str):
        value = _tidied(value).replace("\u00b0", "")
        if value.endswith(tuple(letters)) and value[0].isdigit():
            return number(value[:-1]) * (1 if value[-1] == letters[0] else -1)
    return number(value)


def zone_name(name: str) -> str:
    import zoneinfo

    try:
        return zoneinfo.ZoneInfo(name).key
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        zones = sorted(zoneinfo.available_timezones())
    typed = name.lower().replace(" ", "_")
    for zone in zones:
        if zone.lower() == typed:
            return zone
    by_city = {zone.lower().rpartition("/")[2]: zone for zone in zones if "/" in zone}
    near = get_close_matches(typed.rpartition("/")[2], by_city, n=1, cutoff=0.75)
    mend = f'Did you mean "{by_city[near[0]]}"?' if near else 'Write a region and a city, such as "Europe/London".'
    raise ValueError(f"There is no such time zone. {mend}")

"""A year by the sun, judged by PyEphem, which shares no code with astral."""

import math
from datetime import UTC, date, datetime

import pytest

from pixelbridge.shows.timetable.spans import Timetable
from tests.support.needs import need_module
from tests.support.patches import output, rig_of

PLACES = {
    "Europe/London": (51.51, -0.13),
    "Australia/Sydney": (-33.87, 151.21),
    "Atlantic/Reykjavik": (64.15, -21.94),  # sunset after midnight, and no dusk
    "Europe/Oslo": (69.65, 18.96),  # Tromso
    "Arctic/Longyearbyen": (78.22, 15.63),
    "Antarctica/McMurdo": (-77.85, 166.67),
    "Asia/Shanghai": (39.47, 75.99),  # Kashgar, three hours from its clocks
    "Pacific/Kiritimati": (1.87, -157.43),  # a day from its clocks
}


def played(zone, start, until, first="2027-01-01", count=365, **keys):
    playback = {"timezone": zone, "latitude": PLACES[zone][0], "longitude": PLACES[zone][1]}
    schedule = [{"show": "a", "from": start, "until": until, **keys}]
    table = Timetable(rig_of(output(), playback=playback, schedule=schedule).playback)
    return table, list(table.over(date.fromisoformat(first), count))


def hours(*arguments, **keys):
    return [(span.end_ns - span.start_ns) / 3600e9 for span in played(*arguments, **keys)[1] if span.playlist]


def height(zone, time_ns):
    import ephem

    observer = ephem.Observer()
    observer.lat, observer.lon = map(math.radians, PLACES[zone])
    observer.pressure, observer.date = 0, datetime.fromtimestamp(time_ns / 1e9, UTC)
    return math.degrees(ephem.Sun(observer).alt)


@pytest.mark.parametrize("zone", PLACES)
@pytest.mark.parametrize(("start", "until", "limit"), [("sunset", "sunrise", -0.833), ("dusk", "dawn", -6)])
def test_a_night_entry_is_on_just_while_the_sun_is_down(zone, start, until, limit):
    need_module("ephem")
    _, spans = played(zone, start, until)
    for span in spans:
        for time_ns in (*range(span.start_ns, span.end_ns, 5 * 3600 * 10**9), span.end_ns):
            above = height(zone, time_ns) - limit
            assert above < 0.03 if span.playlist else above > -0.03


@pytest.mark.parametrize(
    ("start", "until", "in_polar_night", "in_polar_day"),
    [
        ("sunset", "sunrise", 240, 0),
        ("sunset-00:30", "sunrise+00:30", 240, 0),
        ("sunset+00:30", "sunrise-00:30", 240, 0),
        ("sunrise", "sunset", 0, 240),
        ("dusk", "03:00", pytest.approx(151, abs=2), 0),
    ],
)
def test_polar_night_and_day(start, until, in_polar_night, in_polar_day):
    found = [sum(hours("Arctic/Longyearbyen", start, until, first, 10)) for first in ("2027-12-15", "2027-06-15")]
    assert [round(each, 6) for each in found] == [in_polar_night, in_polar_day]


@pytest.mark.parametrize(
    ("zone", "start", "until", "longest_h"),
    [
        ("Europe/London", "sunset", "21:00", 5.2),
        ("Europe/London", "sunset", "16:30", 0.7),
        ("Europe/London", "06:00", "sunrise", 2.2),
        ("Europe/London", "sunrise", "07:00", 2.3),
        ("Europe/London", "17:00", "sunset", 4.4),
        ("Atlantic/Reykjavik", "sunset", "24:00", 8.6),
        ("Atlantic/Reykjavik", "sunset", "00:00", 8.6),
        ("Europe/Oslo", "sunset", "23:00", 11.6),
    ],
)
def test_an_entry_rests_on_days_when_the_sun_passes_its_clock_time(zone, start, until, longest_h):
    found = hours(zone, start, until)
    assert 0 < len(found) < 365
    assert max(found) == pytest.approx(longest_h, abs=0.15)


@pytest.mark.parametrize(
    ("start", "until"), [("sunset", "01:00"), ("22:00", "sunrise"), ("sunrise", "02:00"), ("23:30", "sunset")]
)
def test_an_until_that_is_always_earlier_means_the_next_day(start, until):
    table, spans = played("Europe/London", start, until, count=3, dates="01-01")
    [span] = [span for span in spans if span.playlist]
    assert (table.local(span.start_ns).day, table.local(span.end_ns).day) == (1, 2)


def test_a_sunset_after_midnight_belongs_to_its_evening():
    table, spans = played("Atlantic/Reykjavik", "sunset", "02:00", "2027-06-20", 4, days="mon")
    [span] = [span for span in spans if span.playlist]
    assert f"{table.local(span.start_ns):%a %H} {table.local(span.end_ns):%a %H}" == "Tue 00 Tue 02"


def test_offsets_and_the_date_beyond_the_date_line():
    table, spans = played("Pacific/Kiritimati", "sunset-00:30", "sunset+01:00", dates="01-02")
    [span] = [span for span in spans if span.playlist]
    assert (f"{table.local(span.start_ns):%m-%d %H}", span.end_ns - span.start_ns) == ("01-02 18", 5400 * 10**9)

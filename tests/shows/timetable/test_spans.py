"""The timetable by clock, weekday and date."""

import time
from datetime import date, datetime
from itertools import pairwise

import pytest

from pixelbridge.rig.playback import label
from pixelbridge.shows.timetable.spans import Timetable
from tests.support.patches import output, rig_of


def timetable(*entries, zone="Europe/London"):
    playback = {"default": "warm"} | ({"timezone": zone} if zone else {})
    return Timetable(rig_of(output(), playback=playback, schedule=list(entries)).playback)


def entry(start, until, show="a", **keys):
    return {"show": show, "from": start, "until": until, **keys}


def ns(text):
    return int(datetime.fromisoformat(text).timestamp()) * 10**9


def runs(table, first, days):
    spans = [span for span in table.over(date.fromisoformat(first), days) if span.entry is not None]
    return [(f"{table.local(span.start_ns):%m-%d %H:%M%z}", (span.end_ns - span.start_ns) / 60e9) for span in spans]


def test_an_interrupted_entry_resumes_where_it_would_have_been():
    table = timetable(entry("18:00", "02:00"), entry("20:00", "20:10", "b"))
    for now, show, since, end in [
        ("01T19:59:59", "a", "01T18:00", "01T20:00"),
        ("01T20:00", "b", "01T20:00", "01T20:10"),
        ("02T01:00", "a", "01T18:00", "02T02:00"),
        ("01T20:10", "a", "01T18:00", "02T02:00"),  # the clock has stepped back
    ]:
        span = table.at(ns(f"2027-01-{now}Z"))
        assert label(span.playlist) == show
        assert (span.since_ns, span.end_ns) == (ns(f"2027-01-{since}Z"), ns(f"2027-01-{end}Z"))


def test_the_default_counts_from_1970_and_plays_while_the_time_is_a_guess():
    table = timetable(entry("18:00", "02:00"))
    for span in (
        table.at(ns("2027-01-01T02:00Z")),
        table.at(ns("2027-01-01T19:00Z"), known=False),
        table.at(3 * 10**13),
    ):
        assert (label(span.playlist), span.entry, span.since_ns) == ("warm", None, 0)


@pytest.mark.parametrize(
    ("start", "until", "day", "expected"),
    [
        ("00:30", "03:00", "2027-03-28", [("03-28 00:30+0000", 90)]),
        ("01:30", "03:00", "2027-03-28", [("03-28 02:00+0100", 60)]),
        ("01:15", "01:45", "2027-03-28", []),
        ("00:30", "03:00", "2027-10-31", [("10-31 00:30+0100", 210)]),
        ("01:15", "01:45", "2027-10-31", [("10-31 01:15+0100", 30)]),
        ("00:00", "00:00", "2027-10-31", [("10-31 00:00+0100", 1500)]),
    ],
)
def test_changes_of_summer_time(start, until, day, expected):
    assert runs(timetable(entry(start, until)), day, 1) == expected


def test_summer_time_that_skips_midnight_or_is_half_an_hour():
    assert runs(timetable({"show": "a"}, zone="America/Santiago"), "2024-09-08", 1) == [("09-08 01:00-0300", 1380)]
    table = timetable(entry("02:10", "03:00"), zone="Australia/Lord_Howe")
    assert runs(table, "2024-10-06", 1) == [("10-06 02:30+1100", 30)]


def test_days_and_dates_are_those_of_the_start():
    table = timetable(entry("22:00", "02:00", days=["fri"], dates=["12-25", "01-01"]))
    assert runs(table, "2026-12-01", 60) == [("12-25 22:00+0000", 240), ("01-01 22:00+0000", 240)]


@pytest.mark.parametrize(
    ("dates", "in_2027", "in_2028"),
    [("02-29", 0, 1), (["02-01", "02-29"], 28, 29), (["02-29", "03-02"], 2, 3), (["12-01", "01-06"], 37, 37)],
)
def test_dates_in_common_and_leap_years(dates, in_2027, in_2028):
    table = timetable({"show": "a", "dates": dates})
    assert [len(runs(table, "2027-01-01", 365)), len(runs(table, "2028-01-01", 366))] == [in_2027, in_2028]


def test_a_bridge_that_starts_at_any_moment_of_a_year_agrees_with_the_listing():
    entries = entry("17:00", "01:30"), entry("00:45", "05:00", "b", days="sun"), entry("12:00", "12:00", dates="07-04")
    spans, table = list(timetable(*entries).over(date(2027, 1, 1), 365)), timetable(*entries)
    assert all(one.end_ns == other.start_ns for one, other in pairwise(spans))
    for span in reversed(spans[:-1]):
        for now_ns in (span.end_ns - 1, span.start_ns):
            found = table.at(now_ns)
            assert (found.entry, found.since_ns, found.end_ns) == (span.entry, span.since_ns, span.end_ns)


def test_the_default_zone_is_the_machines(monkeypatch):
    with monkeypatch.context() as changed:
        changed.setenv("TZ", "America/New_York")
        time.tzset()
        found = [runs(timetable(entry("02:30", "04:00"), zone=None), "2027-03-13", 2)]
        found += [runs(timetable(entry("01:30", "02:00"), zone=None), "2027-11-07", 1)]
    time.tzset()
    assert found == [[("03-13 02:30-0500", 90), ("03-14 03:00-0400", 60)], [("11-07 01:30-0400", 90)]]

"""`pixelbridge schedule`"""

import json
import time
from datetime import date
from typing import Annotated

import typer

from pixelbridge.cli import options
from pixelbridge.cli.tables import print_table
from pixelbridge.errors import UserError

_YEARS = range(1971, 2200)


def schedule(
    patch: options.PatchArgument,
    first: Annotated[
        str | None, typer.Option("--from", metavar="DATE", help="The first day, such as 2027-03-28. Default: today.")
    ] = None,
    days: Annotated[int, typer.Option(metavar="N", min=1, max=3660, help="How many days.")] = 7,
    as_json: options.JsonOption = False,
) -> None:
    """Show what the timetable will play."""
    from pixelbridge.rig.compile import load_playback
    from pixelbridge.rig.playback import label
    from pixelbridge.rig.playback_report import as_written
    from pixelbridge.shows.timetable.review import review
    from pixelbridge.shows.timetable.spans import Timetable

    plan = load_playback(patch)
    timetable = Timetable(plan)
    day = timetable.local(time.time_ns()).date() if first is None else _date(first)
    rows = [
        (span, timetable.local(span.start_ns), timetable.local(span.end_ns), _number(span.entry))
        for span in timetable.over(day, days)
        if span.playlist
    ]
    if as_json:
        listed = [
            {"show": as_written(span.playlist), "start": start.isoformat(), "end": end.isoformat(), "entry": number}
            for span, start, end, number in rows
        ]
        print(json.dumps(listed, indent=2))
    elif rows:
        form = "%a %Y-%m-%d %H:%M:%S %Z"
        print_table(
            ["From", "Until", "Entry", "Show"],
            (
                [start.strftime(form), end.strftime(form), number or "default", label(span.playlist)]
                for span, start, end, number in rows
            ),
        )
    else:
        print("Nothing plays on these days. Add a [[schedule]] table, or a default under [playback].")
    for warning in review(plan, patch):
        typer.echo(f"Warning: {warning}", err=as_json)


def _number(index: int | None) -> int | None:
    return None if index is None else index + 1


def _date(text: str) -> date:
    try:
        if (day := date.fromisoformat(text.strip())).year in _YEARS:
            return day
    except ValueError:
        pass
    raise UserError(f"--from {text}: write a date from {_YEARS[0]} to {_YEARS[-1]} as year-month-day: 2027-03-28.")

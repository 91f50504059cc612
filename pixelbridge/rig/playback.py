"""A patch's [playback] and [[schedule]] tables, compiled."""

from collections.abc import Iterator
from dataclasses import dataclass

from pixelbridge.config import schema
from pixelbridge.config.show_names import without_suffix
from pixelbridge.config.times import WEEKDAYS, Moment, moment
from pixelbridge.errors import KeyFault
from pixelbridge.patch.patterns import PATTERNS, Pattern, solid
from pixelbridge.patch.plan import SlotRun


@dataclass(frozen=True)
class Item:
    """One thing to play: the stored show `file` if there is one, and otherwise `pattern`.

    A stored show goes before a test pattern of its name, so that a recording called "chase" is the one that plays.
    """

    name: str  # as the patch has it

    @property
    def file(self) -> str | None:
        """A show's name, with no suffix."""
        return None if self.name.startswith("#") or self.name.lower() == "black" else without_suffix(self.name)

    @property
    def pattern(self) -> Pattern | None:
        if self.name.startswith("#"):
            red, green, blue, white = bytes.fromhex(self.name[1:]).ljust(4, b"\0")
            return solid((red, green, blue, white))
        return PATTERNS.get(self.name.lower())


Playlist = tuple[Item, ...]
"""What stands wherever a show is named. Its items play in turn, over and over. An empty one plays nothing."""


@dataclass(frozen=True)
class Entry:
    playlist: Playlist
    start: Moment
    until: Moment
    weekdays: frozenset[int]  # Monday is 0
    dates: tuple[str, str]  # the first and the last, as MM-DD


@dataclass(frozen=True)
class PlaybackPlan:
    default: Playlist
    entries: tuple[Entry, ...]
    fade_ns: int
    priority: int
    trigger: SlotRun | None
    trigger_shows: tuple[Playlist, ...]  # for the slot's values from 1
    follow_fpp: bool
    place: tuple[float, float] | None  # latitude and longitude
    timezone: str | None  # None is the machine's

    @property
    def is_used(self) -> bool:
        """Whether anything could play by itself."""
        return self.follow_fpp or any(self.items())

    def items(self) -> Iterator[Item]:
        for playlist in (self.default, *(entry.playlist for entry in self.entries), *self.trigger_shows):
            yield from playlist


def playlist_of(names: list[str] | None) -> Playlist:
    """From what `config.show_names.shows` has checked."""
    return tuple(map(Item, names or ()))


def label(playlist: Playlist) -> str:
    return ", ".join(item.name for item in playlist)


def compile_playback(patch: schema.Patch) -> PlaybackPlan:
    keys = patch.playback
    entries = tuple(map(_entry, patch.schedule))
    return PlaybackPlan(
        default=playlist_of(keys.default),
        entries=entries,
        fade_ns=round(keys.fade_s * 1e9),
        priority=keys.priority,
        trigger=SlotRun(keys.trigger.universe, keys.trigger.address, 1) if keys.trigger else None,
        trigger_shows=tuple(map(playlist_of, keys.trigger_shows)),
        follow_fpp=keys.follow_fpp,
        place=_place(keys, entries),
        timezone=keys.timezone,
    )


def _entry(keys: schema.Schedule) -> Entry:
    weekdays = frozenset(map(WEEKDAYS.index, keys.days))
    first, last = keys.dates
    return Entry(playlist_of(keys.show), moment(keys.start), moment(keys.until), weekdays, (first, last))


def _place(keys: schema.Playback, entries: tuple[Entry, ...]) -> tuple[float, float] | None:
    if keys.latitude is not None and keys.longitude is not None:
        return keys.latitude, keys.longitude
    mend = "Give both latitude and longitude under [playback], such as latitude = 51.51 and longitude = -0.13."
    for index, entry in enumerate(entries):
        for key, time in (("from", entry.start), ("until", entry.until)):
            if time.sun:
                raise KeyFault(("schedule", index, key), f"The time of {time.sun} depends on the place. {mend}")
    if keys.latitude is not None or keys.longitude is not None:
        raise KeyFault(("playback", "longitude" if keys.latitude is None else "latitude"), mend)
    return None

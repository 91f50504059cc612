"""From the director's wishes to the one reel that plays, and its place."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from pixelbridge.shows.player.director import Wish
from pixelbridge.shows.player.reels import NEVER, Levels, Reel
from pixelbridge.shows.player.shelf import Found, Shelf, Wanted


@dataclass(frozen=True)
class Turn:
    """A stretch of time in which one reel plays, or nothing does."""

    start_ns: int
    until_ns: int  # when to choose again
    sought: tuple[Wanted, ...]  # all that was looked for, found or not
    problems: tuple[str, ...]
    wish: Wish | None = None
    item: Wanted | None = None
    reel: Reel | None = None
    scene: int = 0  # a change of scene is faded
    origin_ns: int = 0  # when the reel was at its beginning
    end_ns: int = NEVER  # from then on it holds its last frame

    def position_ns(self, time_ns: int) -> int:
        return min(time_ns, self.end_ns - 1) - self.origin_ns

    def at(self, time_ns: int) -> tuple[Levels | None, int]:
        """The frame, and the time of the next. Raises a ShowError."""
        if self.reel is None:
            return None, NEVER
        levels, next_ns = self.reel.at(self.position_ns(time_ns))
        return levels, next_ns + self.origin_ns if next_ns + self.origin_ns < self.end_ns else NEVER


def choose(wishes: Iterable[Wish], shelf: Shelf, time_ns: int) -> Turn:
    """An item that cannot be played is left out of its list, and a wish with none left gives way to the next."""
    turn = Turn(time_ns, NEVER, (), ())
    for wish in wishes:
        found = [(item, shelf.find(item, time_ns)) for item in wish.items]
        problems = (each.problem for _, each in found if each.problem)
        turn = Turn(
            time_ns,
            min(turn.until_ns, wish.until_ns),
            turn.sought + wish.items,
            tuple(dict.fromkeys([*turn.problems, *problems])),
        )
        if chosen := _place_in(wish, found, turn):
            return chosen
    return turn


def _place_in(wish: Wish, found: list[tuple[Wanted, Found]], turn: Turn) -> Turn | None:
    playable = [(item, each.reel, each.stamp) for item, each in found if each.reel]
    length_ns = sum(reel.length_ns for _, reel, _ in playable)
    position_ns = turn.start_ns - wish.origin_ns
    if not playable or (wish.ending == "end" and position_ns >= length_ns):
        return None
    origin_ns = wish.origin_ns
    if len(playable) > 1:
        origin_ns += position_ns - position_ns % length_ns
    while len(playable) > 1 and origin_ns + playable[0][1].length_ns <= turn.start_ns:
        origin_ns += playable.pop(0)[1].length_ns
    item, reel, stamp = playable[0]
    end_ns = NEVER if wish.ending == "loop" and reel.length_ns == length_ns else origin_ns + reel.length_ns
    return replace(
        turn,
        until_ns=turn.until_ns if wish.ending == "hold" else min(turn.until_ns, end_ns),
        wish=wish,
        item=item,
        reel=reel,
        scene=hash((wish.reason, wish.run, item, stamp)),
        origin_ns=origin_ns,
        end_ns=end_ns,
    )

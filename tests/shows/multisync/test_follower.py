"""Following a player, on a simulated clock. Times here are in milliseconds."""

import random
from itertools import pairwise

import pytest

from pixelbridge.shows.multisync.follower import Follower
from pixelbridge.shows.multisync.packets import Action, Blank, Sync

MS = 1_000_000
OPEN, START, STOP = (Sync(action, "a", 0, 0) for action in (Action.OPEN, Action.START, Action.STOP))


def sync(position_ms, show="a"):
    return Sync(Action.SYNC, show, position_ms // 25, position_ms / 1000)


def after(*arrivals, at):
    follower = Follower(lambda show: 25 * MS)
    for time_ms, packet, *sender in arrivals:
        follower.hear(packet, "".join(sender), time_ms * MS)
    found = follower.at(at * MS)
    return found and (found.show, round(found.position_ns / MS))


@pytest.mark.parametrize(
    ("arrivals", "at", "expected"),
    [
        pytest.param([(0, OPEN)], 100, None, id="open"),
        pytest.param([(0, OPEN), (50, START)], 150, ("a", 100), id="start"),
        pytest.param([(0, START), (80, sync(0))], 600, ("a", 520), id="the first frame comes after the start"),
        pytest.param([(0, START), (10, sync(9000))], 20, ("a", 9010), id="start in the middle"),
        pytest.param([(0, sync(60000))], 100, ("a", 60100), id="join late"),
        pytest.param([(0, Sync(Action.SYNC, "a", 7, 2.0))], 0, ("a", 2000), id="seconds first"),
        pytest.param([(0, Sync(Action.SYNC, "a", 8, 0))], 0, ("a", 200), id="frame alone"),
        pytest.param([(0, START), (900, STOP)], 901, None, id="stop"),
        pytest.param([(0, START), (900, Blank())], 901, None, id="blank"),
        pytest.param([(0, sync(0, "b")), (900, STOP)], 901, ("b", 901), id="stop of another show"),
        pytest.param([(0, START), (900, sync(0, None))], 901, None, id="on to an impossible name"),
        pytest.param([(0, sync(9000)), (300, STOP), (320, sync(9250))], 400, None, id="sync overtaken by stop"),
        pytest.param([(0, sync(9000)), (9, STOP), (10, START), (20, STOP)], 110, ("a", 100), id="a copy of stop"),
        pytest.param([(0, sync(9000)), (300, STOP), (301, START), (320, sync(9250))], 401, ("a", 100), id="loop"),
        pytest.param([(0, sync(9000)), (250, sync(1000))], 300, ("a", 9300), id="one stray packet"),
        pytest.param([(0, sync(9000)), (250, sync(1000)), (500, sync(1250))], 500, ("a", 1250), id="seek back"),
        pytest.param([(0, sync(0)), (2000, sync(250)), (2001, sync(500))], 2100, ("a", 2100), id="held back"),
        pytest.param(
            [(0, sync(9000)), *((250 * turn, sync(8000 + 250 * turn)) for turn in range(1, 5))],
            1000,
            ("a", 9000),
            id="a short seek back",
        ),
        pytest.param([(0, START)], 4999, ("a", 4999), id="a gap"),
        pytest.param([(0, START)], 5000, None, id="vanished"),
        pytest.param([(0, START), (9, sync(0, "b"), "y"), (10, Blank(), "y")], 20, ("a", 20), id="two players"),
        pytest.param([(0, START), (5000, sync(70, "b"), "y")], 5000, ("b", 70), id="the second takes over"),
    ],
)
def test_scenes(arrivals, at, expected):
    assert after(*arrivals, at=at) == expected


def test_open_and_blank_are_told():
    follower = Follower()
    follower.hear(Blank(), "x", 0)
    follower.hear(OPEN, "x", 0)
    assert (follower.opened, follower.is_blank(MS), follower.is_blank(5000 * MS)) == ("a", True, False)
    follower.hear(START, "x", MS)
    assert not follower.is_blank(MS)


def errors_and_positions(pace, seconds, seed):
    """A 25 ms show. A tenth of the packets are lost, a twentieth up to 900 ms late, and all go by two routes."""
    chance, arrivals = random.Random(seed), []
    for frame in (*range(0, 33, 4), *range(42, seconds * 40, 10)):
        for _ in range(2):
            delay_ms = chance.uniform(50, 900) if chance.random() < 0.05 else chance.expovariate(1 / 10)
            if chance.random() > 0.1:
                arrivals.append((frame * 25 / pace + delay_ms, frame * 25))
    arrivals.sort(reverse=True)
    follower = Follower()
    for now_ms in range(0, (seconds - 2) * 1000, 25):
        while arrivals and arrivals[-1][0] <= now_ms:
            time_ms, position_ms = arrivals.pop()
            follower.hear(sync(position_ms), "x", round(time_ms * MS))
        if now_ms >= 1000:
            position_ms = follower.at(now_ms * MS).position_ns / MS
            yield abs(position_ms - now_ms * pace), position_ms


@pytest.mark.parametrize("pace", [0.995, 1, 1.005])
@pytest.mark.parametrize("seed", [1, 6, 120, 152])  # the last three have late packets that look like a seek
def test_on_a_poor_network_it_keeps_within_a_frame_and_never_steps_back(pace, seed):
    errors_ms, positions_ms = zip(*errors_and_positions(pace, 120, seed), strict=True)
    assert max(errors_ms) < 25
    assert all(one < other for one, other in pairwise(positions_ms))

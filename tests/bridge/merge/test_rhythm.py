"""Senders that pace, stall or lose their packets, and senders of changed universes only."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.bridge.scene import strip
from tests.support.packets import artdmx, artsync, ddp, sacn
from tests.support.patches import output
from tests.support.stage import MS, Stage

ALL = {"protocols": ["artnet", "sacn", "ddp"]}
# The packets for one universe, given the frame's number and how many universes the sender has sent.
HABITS = {
    "sACN": lambda universe, level, _: [sacn(universe, [level] * 3, level)],
    "sACN, counters apart": lambda universe, level, _: [sacn(universe, [level] * 3, level + 37 * universe)],
    "Art-Net": lambda universe, level, _: [artdmx(universe, [level] * 3, level)],
    "Art-Net, no numbers": lambda universe, level, _: [artdmx(universe, [level] * 3)],
    "Art-Net, one counter": lambda universe, level, sent: [artdmx(universe, [level] * 3, sent % 255 + 1)],
    "ArtSync after each": lambda universe, level, _: [artdmx(universe, [level] * 3), artsync()],
    "DDP, push on all": lambda universe, level, _: [ddp(3 * universe - 3, [level] * 3, push=True)],
    "DDP, no push": lambda universe, level, _: [ddp(3 * universe - 3, [level] * 3)],
}
EACH_HABIT = pytest.mark.parametrize("habit", HABITS)


class Show:
    """Frame n lights every pixel at level n."""

    def __init__(self, habit, count=3, stage=None):
        self.stage = stage or Stage(strip(range(1, count + 1)), input=ALL)
        self.count, self.level, self.sent = count, 0, 0
        self.whole_ns = {}  # when each frame's last packet came
        self._packets = HABITS[habit]

    def frame(self, times_ms, period_ms):
        """`times_ms` has each universe that is sent, with its time in the frame."""
        began_ns, self.level = self.stage.now_ns, self.level + 1
        for universe, time_ms in sorted(times_ms.items(), key=lambda each: each[1]):
            self.stage.wait((began_ns - self.stage.now_ns) / MS + time_ms)
            self.stage.send(*self._packets(universe, self.level, self.sent))
            self.sent += 1
            self.whole_ns[self.level] = self.stage.now_ns
        self.stage.wait((began_ns - self.stage.now_ns) / MS + period_ms)
        return self.level

    def play(self, frames, pace_ms=5, period_ms=25, without=()):
        times_ms = {each: (each - 1) * pace_ms for each in range(1, self.count + 1) if each not in without}
        return [self.frame(times_ms, period_ms) for _ in range(frames)]

    def shown(self, name="strip"):
        """The start and the levels of each frame on the wire."""
        self.stage.wait(30)
        starts_ns = [start for plan, start, _ in self.stage.sent if plan.strips[0].name == name]
        levels = ([pixel[0] for pixel in latch.pixels] for latch in self.stage.latches[name])
        return list(zip(starts_ns, levels, strict=False))

    def assert_whole_and_prompt(self, levels, slack_ms=0.0, name="strip", universes=slice(None), sent_ns=None):
        shown = self.shown(name)
        for level in levels:
            start_ns, look = next((start, look[universes]) for start, look in shown if level in look[universes])
            assert set(look) == {level}, f"frame {level} is torn"
            assert start_ns - (sent_ns or self.whole_ns)[level] <= slack_ms * MS, f"frame {level} waited"


@settings(max_examples=120)
@given(
    st.sampled_from(list(HABITS)),
    st.integers(2, 8),
    st.sampled_from([10, 20, 25, 30, 44, 60]),
    st.floats(0, 0.6),
    st.floats(0, 0.15),
    st.sampled_from(["rising", "fixed", "shuffled"]),
    st.integers(0, 7),
    st.integers(0, 999),
)
def test_after_half_a_second_no_frame_tears_and_none_waits(habit, count, rate_hz, span, jitter, order, missed, seed):
    show, chance, period_ms = Show(habit, count), random.Random(seed), 1000 / rate_hz
    universes = list(range(1, count + 1))
    if order == "fixed":
        chance.shuffle(universes)
    judged = []
    for frame in range(rate_hz + 5):
        if order == "shuffled":
            chance.shuffle(universes)
        times_ms = sorted((span * place / count + chance.uniform(0, jitter)) * period_ms for place in range(count))
        heard = list(zip(universes, times_ms, strict=True))[0 if frame else missed % count :]  # from mid-frame
        level = show.frame(dict(heard), period_ms)
        judged += [level] * ((frame - 1) * period_ms >= 500)
    show.assert_whole_and_prompt(judged)


@EACH_HABIT
@pytest.mark.parametrize("times_ms", [(0, 10, 20), (0, 1, 16), (0, 8.3, 16.6)])
def test_a_unicast_share_of_a_longer_walk_may_have_its_longest_gap_inside(habit, times_ms):
    show = Show(habit)
    if habit in ("sACN", "Art-Net") or times_ms[1] == 8.3:  # else nothing tells a late listener where frames begin
        show.frame({3: times_ms[2]}, 25)
    levels = [show.frame(dict(enumerate(times_ms, 1)), 25) for _ in range(40)]
    show.assert_whole_and_prompt(levels[20:])


@EACH_HABIT
@pytest.mark.parametrize("stalled", [1, 2, 3])
def test_a_packet_that_stalls_within_its_frame_is_waited_for(habit, stalled):
    show = Show(habit)
    show.play(20, pace_ms=0.1)
    levels = []
    for stall_ms in (6, 22, 12, 18):
        levels += [show.frame({1: 0, 2: 0.1, 3: 0.2} | {stalled: stall_ms}, 25), *show.play(2, pace_ms=0.1)]
    show.assert_whole_and_prompt(levels)


@EACH_HABIT
@pytest.mark.parametrize("pace_ms", [0.1, 5, 8.3])
@pytest.mark.parametrize("lost", [(1,), (2,), (3,), (1, 2, 3)])
def test_a_lost_packet_costs_only_its_own_frame(habit, pace_ms, lost):
    show, levels = Show(habit), []
    show.play(20, pace_ms)
    for _ in range(2):
        show.play(1, pace_ms, without=lost)
        levels += show.play(20, pace_ms)
    show.assert_whole_and_prompt(levels, slack_ms=0.5)


@EACH_HABIT
def test_the_frame_after_a_lost_first_packet_may_come_early(habit):
    show = Show(habit)
    for period_ms in [22, 28] * 12:
        show.play(1, 0.1, period_ms)
    show.play(1, 0.1, 22, without=[1])
    show.assert_whole_and_prompt(show.play(5, 0.1), slack_ms=0.5)


def test_a_loss_from_a_sender_that_numbers_its_frames_is_not_taken_for_one_counter():
    show = Show("sACN", 2)
    show.play(20)
    show.play(1, without=[2])
    show.assert_whole_and_prompt([show.frame({2: 0, 1: 5}, 25)])
    assert show.stage.counters.lost == 1


def test_on_a_long_strip_a_broken_frame_does_not_hold_up_the_whole_ones():
    segments = ({"universe": universe, "pixels": 250, "group": 250} for universe in (1, 2, 3))
    show = Show("sACN", stage=Stage(output(*segments)))
    show.play(20, 0.1)
    show.play(1, 0.1, without=[2])
    show.assert_whole_and_prompt(show.play(5, 0.1))
    last = show.play(8, 0.1, without=[2])[-1]
    assert show.shown()[-1][1][0] == last


@EACH_HABIT
@pytest.mark.parametrize("pace_ms", [0.1, 5])
@pytest.mark.parametrize(("dropped", "rest"), [(1, slice(1, 4)), (4, slice(0, 3))])
def test_a_universe_may_be_dropped_for_good_and_added_again(habit, pace_ms, dropped, rest):
    show = Show(habit, 4)
    show.play(20, pace_ms)
    without = show.play(30, pace_ms, without=[dropped])
    again = show.play(30, pace_ms)
    show.assert_whole_and_prompt(without[2:], slack_ms=4, universes=rest)
    show.assert_whole_and_prompt(again[20:])


@EACH_HABIT
@pytest.mark.parametrize(("pace_ms", "period_ms"), [(5, 100), (5, 16), (20, 100), (1, 10)])
def test_a_sender_may_change_its_rate(habit, pace_ms, period_ms):
    show = Show(habit)
    show.play(20)
    levels = show.play(1000 // period_ms, pace_ms, period_ms)
    show.assert_whole_and_prompt(levels[0 if pace_ms <= 5 else 500 // period_ms :])


@EACH_HABIT
@pytest.mark.parametrize("pause_ms", [60, 2000])
def test_a_pause_costs_nothing(habit, pause_ms):
    show = Show(habit)
    show.play(20)
    show.stage.wait(pause_ms)
    show.assert_whole_and_prompt(show.play(20))


@EACH_HABIT
def test_a_last_frame_that_is_never_finished_shows_after_little_more_than_a_frame(habit):
    show = Show(habit)
    show.play(20)
    show.assert_whole_and_prompt(show.play(1, without=[2, 3]), slack_ms=32, universes=slice(1))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("steady_frames", [0, 30])
def test_a_sender_of_changed_universes_only_waits_4_ms_at_most(seed, steady_frames):
    show, chance = Show("Art-Net, one counter", 4), random.Random(seed)
    show.play(steady_frames, 0.1)
    cues = [chance.sample(range(1, 5), chance.randint(1, 3)) for _ in range(120)]
    levels = [show.frame(dict.fromkeys(cue, 0), 25) for cue in cues]
    shown = show.shown()
    waits_ms = [(next(at for at, look in shown if level in look) - show.whole_ns[level]) / MS for level in levels]
    assert max(waits_ms[20 if steady_frames else 0 :]) <= 4
    assert max(waits_ms) <= 50


def test_a_cue_on_an_idle_universe_does_not_wait_for_the_steady_ones():
    show = Show("sACN", 4)
    show.play(20, without=[4])
    cue = show.frame({1: 0, 2: 5, 3: 10, 4: 16}, 25)
    show.assert_whole_and_prompt(show.play(5, without=[4]), slack_ms=4, universes=slice(3))
    show.assert_whole_and_prompt([cue], slack_ms=4, universes=slice(3, 4))


def test_each_port_has_its_frame_as_soon_as_its_own_universes_are_in():
    show = Show("sACN", 4, Stage(strip([1, 2]), strip([2, 3, 4], name="other", gpio=10)))
    levels = show.play(40)[20:]
    show.assert_whole_and_prompt(levels, name="other")
    show.assert_whole_and_prompt(levels, sent_ns={level: show.whole_ns[level] - 10 * MS for level in levels})


def test_two_paced_consoles_at_different_rates_each_keep_their_frames_whole():
    stage = Stage(strip([1, 2, 3, 4]))
    packets = [(25 * n + 7 * place, sacn(1 + place, [n] * 3, n)) for n in range(1, 60) for place in (0, 1)]
    packets += [(33 * n + 9 * place, artdmx(3 + place, [n] * 3)) for n in range(1, 45) for place in (0, 1)]
    for time_ms, packet in sorted(packets):
        stage.wait(100 + time_ms - stage.now_ns / MS)
        stage.send(packet)
    looks = stage.looks(since_ns=650 * MS)
    assert len(looks) > 50
    assert all(look[0] == look[1] and look[2] == look[3] for look in looks)


@pytest.mark.parametrize("sent", range(4))
def test_a_new_feed_takes_up_the_rhythm_at_once(sent):
    show = Show("sACN", 4, Stage(strip([1, 2]), strip([3, 4], name="other", gpio=10)))
    show.play(20)
    show.frame({each: 5 * each - 5 for each in range(1, sent + 1)}, 5 * sent)
    log = show.stage.path.start_log(show.stage.now_ns)
    show.level -= 1
    show.frame({each: 5 * (each - sent - 1) for each in range(sent + 1, 5)}, 25 - 5 * sent)
    show.play(5)
    assert [set(frame.slots[::512]) for frame in log.take()] == [{level} for level in range(21 - (not sent), 27)]


@pytest.mark.parametrize("push", ["all", "last", "none"])
@pytest.mark.parametrize(("pixels_sent", "packet_bytes", "pace_ms"), [(500, 1440, 8), (400, 300, 5), (500, 600, 0.1)])
def test_ddp_universes_that_are_split_over_packets_do_not_tear(push, pixels_sent, packet_bytes, pace_ms):
    stage, size = Stage(output(pixels=500), input=ALL), 3 * pixels_sent
    starts, whole_ns = range(0, size, packet_bytes), {}
    for level in range(1, 25):
        for start in starts:
            data = [level] * min(packet_bytes, size - start)
            if (level, start) not in [(15, starts[0]), (19, starts[-1])]:
                stage.send(ddp(start, data, push=push == "all" or (push == "last" and start == starts[-1])))
            whole_ns[level] = stage.now_ns
            stage.wait(pace_ms)
        stage.wait(50 - pace_ms * len(starts))
    looks = [set(look[:pixels_sent]) for look in stage.looks()]
    for level in {*range(11, 25)} - {15, 19}:
        assert next(look for look in looks if (level,) * 3 in look) == {(level,) * 3}
        assert whole_ns[level] in stage.starts_ns()


@EACH_HABIT
@pytest.mark.parametrize("seed", range(6))
def test_a_sender_that_spreads_two_universes_evenly_in_any_order_does_not_tear(habit, seed):
    show, chance = Show(habit, 2), random.Random(seed)
    orders = [chance.sample([1, 2], 2) for _ in range(80)]
    levels = [show.frame({first: 0, second: 12.5}, 25) for first, second in orders]
    show.assert_whole_and_prompt(levels[21:])


@EACH_HABIT
@pytest.mark.parametrize("lost", [1, 2, 3])
def test_a_paced_sender_that_keeps_losing_packets_need_not_be_learnt_again(habit, lost):
    show, levels = Show(habit), []
    show.play(20)
    for _ in range(5):
        show.play(1, without=[lost])
        levels += show.play(5)
    if lost != 1 or habit in ("sACN", "Art-Net"):  # else nothing shows that the frames still begin where they did
        show.play(2, without=[lost])
        levels += show.play(10)[1:]
    show.assert_whole_and_prompt(levels, slack_ms=0.5)

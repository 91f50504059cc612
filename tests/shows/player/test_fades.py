"""Between shows, and to and from a console."""

from itertools import pairwise

import pytest

from pixelbridge.rig.playback import playlist_of
from tests.support.building import numbered, put_show
from tests.support.fseq import make_fseq
from tests.support.packets import TERMINATED, sacn
from tests.support.patches import output

RED, BLUE = (200, 0, 0), (0, 0, 200)


def send_for(stage, ms, colour, universe=1, **keys):
    for _ in range(ms // 25):
        stage.show(sacn(universe, colour, stage.now_ns // 25_000_000, **keys))
    return stage.pixels()[0]


def assert_one_fade(looks, start, end):
    assert (looks[0], looks[-1]) == (start, end) and len(looks) > 25
    assert all(abs(sum(look) - 200) <= 1 for look in looks)
    assert all(abs(one[0] - two[0]) <= 8 for one, two in pairwise(looks))


def test_one_show_fades_into_the_next(building):
    stage = building(
        default="#c80000", fade_s=1, at="2027-01-01T17:59:59", schedule=[{"show": "#0000c8", "from": "18:00"}]
    )
    assert stage.after(1510) == pytest.approx((100, 0, 100), abs=6)
    stage.wait(1000)
    assert_one_fade(stage.firsts(), RED, BLUE)


def test_the_old_show_keeps_moving_while_it_fades(building, tmp_path):
    put_show(tmp_path, "flash", make_fseq([bytes(RED), bytes(3)], step_ms=100))
    stage = building(default="flash", fade_s=1)
    stage.wait(1000)
    stage.player.director.call(playlist_of(["#0000c8"]), stage.now_ns)
    reds = [stage.after(ms)[0] for ms in (50, 100, 100, 100, 100)]
    assert reds == pytest.approx([190, 0, 150, 0, 110], abs=6)


@pytest.mark.parametrize("on_loss", ["hold", "fade"])
def test_a_console_fades_in_and_out_with_no_black_frame(building, on_loss):
    stage = building(output(pixels=1, on_loss=on_loss), default="#c80000", fade_s=1)
    stage.wait(100)
    assert send_for(stage, 1500, BLUE) == BLUE
    assert_one_fade(stage.firsts(), RED, BLUE)
    silent_ns = stage.now_ns
    assert [stage.after(2400), stage.after(1200), stage.after(9000)] == [BLUE, RED, RED]
    assert_one_fade([BLUE, *stage.firsts(since_ns=silent_ns)], BLUE, RED)


def test_a_fade_that_is_turned_round_makes_no_jump(building):
    stage = building(default="#c80000", fade_s=1)
    stage.wait(100)
    send_for(stage, 500, BLUE)
    stage.show(sacn(1, BLUE, 50, options=TERMINATED))
    stage.wait(1500)
    assert_one_fade(stage.firsts(), RED, RED)


def test_a_console_takes_only_its_universes_and_only_at_its_priority(building):
    strip = output({"universe": 1, "pixels": 1}, {"universe": 2, "pixels": 1})
    stage = building(strip, default="#c80000", priority=100)
    stage.wait(100)
    stage.show(sacn(1, BLUE, priority=99), sacn(2, BLUE, priority=100))
    assert stage.pixels() == [RED, BLUE]


def test_on_loss_applies_once_there_is_nothing_to_play(building):
    strip = output(pixels=1, on_loss="fade")
    stage = building(strip, fade_s=1, at="2027-01-01T17:59:59", schedule=[{"show": "#c80000", "until": "18:00"}])
    assert [stage.after(900), stage.after(20_000)] == [RED, (0, 0, 0)]
    stage.player.director.call(playlist_of(["#0000c8"]), stage.now_ns)
    began_ns = stage.now_ns
    assert stage.after(1500) == BLUE
    assert {look[0] for look in stage.firsts(since_ns=began_ns)} == {0}  # the old look does not come back


def test_a_console_does_not_bring_back_a_show_that_on_loss_has_ended(building):
    strip = output(pixels=1, on_loss="black")
    stage = building(strip, fade_s=1, at="2027-01-01T17:59:59", schedule=[{"show": "#c80000", "until": "18:00"}])
    stage.wait(5000)
    send_for(stage, 1500, BLUE)
    assert stage.firsts() == [RED, (0, 0, 0), BLUE]


def test_a_show_fades_in_from_a_held_look(building):
    stage = building(fade_s=1, at="2027-01-01T17:59:55", schedule=[{"show": "#0000c8", "from": "18:00"}])
    send_for(stage, 100, RED)
    stage.wait(7000)
    assert_one_fade([look for look in stage.firsts() if any(look)], RED, BLUE)


def test_limits_and_colour_apply_to_a_show(building, tmp_path):
    put_show(tmp_path, "look", numbered(200, 1))
    assert building(output(pixels=1, brightness=0.5), default="look").after(50) == (100, 0, 0)

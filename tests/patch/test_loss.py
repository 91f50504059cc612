"""What a strip shows once its console has gone."""

import pytest

from tests.support.packets import TERMINATED, artdmx, sacn
from tests.support.patches import output
from tests.support.stage import Stage

LIT, BLACK, AMBER = (200, 100, 50), (0, 0, 0), (0x40, 0x20, 0)


@pytest.mark.parametrize(
    ("on_loss", "before", "after"),
    [("hold", BLACK, LIT), ("black", BLACK, BLACK), ("fade", BLACK, BLACK), ("#402000", AMBER, AMBER)],
)
def test_before_any_source_and_after_the_last(on_loss, before, after):
    stage = Stage(output(pixels=1, on_loss=on_loss))
    assert stage.looks() == [[before]]

    assert stage.show(sacn(1, LIT), ms=2490) == [LIT]
    stage.wait(2100)
    assert stage.pixels() == [after]
    assert stage.show(sacn(1, LIT)) == [LIT]


def test_art_net_is_lost_only_after_ten_seconds():
    stage = Stage(output(pixels=1, on_loss="black"))

    assert stage.show(artdmx(1, LIT), ms=9990) == [LIT]
    assert stage.show() == [BLACK]


def test_the_delay_holds_the_look():
    stage = Stage(output(pixels=1, on_loss="#402000", loss_delay_s=3))
    stage.show(sacn(1, LIT))

    assert stage.show(sacn(1, LIT, 1, options=TERMINATED), ms=2990) == [LIT]
    assert stage.show() == [AMBER]


def test_a_fade_goes_down_in_small_steps_and_takes_its_time():
    stage = Stage(output(pixels=1, on_loss="fade", fade_s=1))
    stage.show(sacn(1, LIT))
    began_ns = stage.now_ns

    assert stage.show(sacn(1, LIT, 1, options=TERMINATED), ms=505)[0][0] == pytest.approx(100, abs=5)
    stage.wait(530)
    reds = [look[0][0] for look in stage.looks(since_ns=began_ns)]
    assert reds == sorted(reds, reverse=True)
    assert len(reds) >= 45
    assert reds[-1] == 0


def test_loss_takes_effect_for_each_universe_and_each_output():
    segments = {"universe": 1, "pixels": 1, "skip": 1}, {"universe": 2, "pixels": 1}
    stage = Stage(output(*segments, on_loss="#402000"), output(name="other", gpio=13, pixels=1))
    stage.show(sacn(1, LIT), sacn(2, LIT))

    assert stage.show(sacn(1, LIT, 1, options=TERMINATED)) == [BLACK, AMBER, LIT]
    assert stage.pixels("other") == [LIT]


def test_a_universe_is_not_lost_while_one_source_remains():
    stage = Stage(output(pixels=1, on_loss="#402000"))
    stage.show(sacn(1, LIT, cid=1), sacn(1, (1, 2, 3), cid=2))

    assert stage.show(sacn(1, LIT, 1, cid=1, options=TERMINATED)) == [(1, 2, 3)]


def test_the_loss_colour_keeps_to_brightness_but_not_to_a_dimmer_left_at_zero():
    segment = {"universe": 1, "pixels": 1, "dimmer": {"universe": 1, "address": 4}}
    stage = Stage(output(segment, on_loss="#402000", brightness=0.5))

    assert stage.show(sacn(1, [*LIT, 0])) == [BLACK]
    assert stage.show(ms=3000) == [(0x20, 0x10, 0)]


@pytest.mark.parametrize(("on_loss", "second"), [("black", BLACK), ("hold", LIT)])
def test_a_shorter_source_brings_back_nothing_that_the_loss_put_out(on_loss, second):
    stage = Stage(output(pixels=2, on_loss=on_loss))
    stage.show(sacn(1, LIT * 2), ms=3000)

    assert stage.show(sacn(1, AMBER, cid=2)) == [AMBER, second]


@pytest.mark.parametrize(("on_loss", "after"), [("hold", LIT), ("black", BLACK), ("#000009", (0, 0, 9))])
def test_slots_past_the_end_of_the_source_that_plays_on_follow_on_loss(on_loss, after):
    stage = Stage(output(pixels=2, on_loss=on_loss))
    assert stage.show(sacn(1, LIT * 2, cid=1), sacn(1, AMBER, cid=2)) == [LIT, LIT]

    assert stage.show(sacn(1, AMBER, 1, cid=2, priority=150)) == [AMBER, LIT]
    assert stage.show(sacn(1, b"", 1, cid=1, options=TERMINATED)) == [AMBER, after]


def test_a_lone_source_whose_packets_grow_shorter_loses_nothing():
    stage = Stage(output(pixels=2, on_loss="black"))
    stage.show(sacn(1, LIT * 2))

    assert stage.show(sacn(1, AMBER, 1)) == [AMBER, LIT]


def test_each_released_pixel_fades_from_its_own_release_and_comes_back_when_taken():
    stage = Stage(output(pixels=3, on_loss="fade", fade_s=1))
    stage.show(sacn(1, LIT * 3))
    stage.show(sacn(1, [0] * 3 + [9] * 6, 1, start_code=0xDD), ms=500)

    reds = [pixel[0] for pixel in stage.show(sacn(1, [0] * 6 + [9] * 3, 2, start_code=0xDD), ms=250)]
    assert reds == pytest.approx([50, 150, 200], abs=5)
    assert stage.show(ms=1000) == [BLACK, BLACK, LIT]
    assert stage.show(sacn(1, [9] * 9, 3, start_code=0xDD)) == [LIT] * 3

"""What the strips show and draw across a change of patch or a restart."""

import pytest

from pixelbridge.config.store import last_good_path
from tests.bridge.change.venue import Venue
from tests.support.draws import ROUNDING, draw_a
from tests.support.patches import output, patch_text


@pytest.fixture
def lit(tmp_path):
    """Starts a venue with a strip for each output, and the console at full."""

    def start(*outputs, board="pi4", **tables):
        strips = {each.get("gpio", 18): (each["chip"], sum(s["pixels"] for s in each["segment"])) for each in outputs}
        venue = Venue(tmp_path / "patch.toml", patch_text(*outputs, **tables), strips, board)
        venue.send(255)
        venue.wait()
        return venue

    return start


def peak_a(venue, since_ns=0):
    """The most that all strips have drawn together."""
    drawing, totals = {}, {}
    for latch in venue.since(0):
        drawing[latch.gpio] = draw_a(latch)
        totals[latch.time_ns] = sum(drawing.values())
    return max(total for time_ns, total in totals.items() if time_ns >= since_ns) - ROUNDING


def restart_with(venue, text):
    venue.path.write_text(text)
    venue.restart()
    venue.send(255)


def supply(amps, name="psu"):
    return [{"name": name, "max_current_a": amps}]


@pytest.mark.parametrize("take", [Venue.save, restart_with])
@pytest.mark.parametrize("limit", [{"max_current_a": 2}, {"supply": "psu"}])
def test_a_raised_tm1903_current_never_meets_the_old_colours(lit, take, limit):
    venue = lit(output(chip="tm1903", pixels=340, current_ma=10, **limit), supply=supply(2))
    take(venue, patch_text(output(chip="tm1903", pixels=340, current_ma=41, **limit), supply=supply(2)))
    venue.wait()

    assert 1.9 < peak_a(venue) <= 2
    assert set(venue.chains[18].currents_ma) == {(41, 41, 41)}
    assert draw_a(venue.latches[-1]) > 1.9


@pytest.mark.parametrize("limit", [{}, {"max_current_a": 5}])
def test_a_lowered_tm1903_current_is_sent_first_and_nothing_goes_black(lit, limit):
    venue = lit(output(chip="tm1903", current_ma=41, **limit))
    began_ns = venue.now_ns
    venue.save(patch_text(output(chip="tm1903", current_ma=12, **limit)))
    venue.wait()

    assert max(ma for latch in venue.since(began_ns) for ma in latch.currents_ma[0]) == 12
    assert {latch.pixels[0] for latch in venue.since(began_ns)} == {(254, 255, 255)}


def test_a_current_that_the_console_had_lowered_does_not_rise_under_the_old_colours(lit):
    keys = {"chip": "tm1903", "pixels": 50, "current_ma": 41, "max_current_a": 1.5}
    venue = lit(output(**keys, current_from={"universe": 9}))
    venue.send(0, [9])
    for _ in range(10):  # the changes fall on every part of the round of refreshes
        venue.wait(95)
        venue.save(patch_text(output(**keys)))
        venue.wait(20)
        venue.save(patch_text(output(**keys, current_from={"universe": 9})))

    assert 1.4 < peak_a(venue) <= 1.5


def pair(chip="tm1804", board="pi4", names="ab", **keys):
    gpios = (18, 21) if board == "pi4" else (4, 5)
    return [
        output(name=name, chip=chip, gpio=gpio, pixels=pixels, universe=10 * gpio, **keys)
        for name, gpio, pixels in zip(names, gpios, (40, 150), strict=True)
    ]


@pytest.mark.parametrize("board", ["pi4", "pi5"])
@pytest.mark.parametrize("chip", ["tm1804", "tm1903"])
@pytest.mark.parametrize(("names", "psu"), [("ab", "other"), ("ba", "psu"), ("xy", "other")])
def test_new_names_for_outputs_and_supplies_change_nothing_on_the_strips(lit, board, chip, names, psu):
    venue = lit(*pair(chip, board, supply="psu"), supply=supply(2), board=board)
    before, began_ns = {gpio: venue.since(0, gpio)[-1][1:] for gpio in venue.chains}, venue.now_ns
    venue.save(patch_text(*pair(chip, board, names, supply=psu), supply=supply(2, psu)))
    venue.wait()

    assert {latch.gpio for latch in venue.since(began_ns)} == set(before)
    assert all(latch[1:] == before[latch.gpio] for latch in venue.since(began_ns))
    assert 1.9 < peak_a(venue) <= 2


def test_lit_strips_that_are_put_on_a_supply_dim_and_do_not_go_black(lit):
    venue = lit(*pair())
    began_ns = venue.now_ns
    venue.save(patch_text(*pair(supply="psu"), supply=supply(2)))
    venue.wait()

    assert {latch.pixels[0][0] for latch in venue.since(began_ns)} <= set(range(44, 256))
    assert 1.9 < sum(draw_a(venue.since(0, gpio)[-1]) for gpio in (18, 21)) <= 2


def test_after_a_restart_a_fast_strip_waits_until_a_slow_one_has_dropped_its_old_look(lit):
    venue = lit(*pair(supply="psu"), supply=supply(2))
    venue.send(0, [180])
    venue.wait()
    venue.restart()
    venue.send(255, [180])
    venue.wait()

    assert peak_a(venue) <= 2
    assert draw_a(venue.since(0, 18)[-1]) > 1.9


@pytest.mark.parametrize("take", [Venue.save, restart_with])
@pytest.mark.parametrize(("held_px", "wash_px"), [(10, 160), (160, 30)])
def test_constant_chips_come_and_go_within_their_supply(lit, take, held_px, wash_px):
    def outputs(mode):
        rest = {"pixels": held_px - 9, "brightness": 0}
        held = {"universe": 2, "pixels": 9, "mode": mode, "brightness": 0}
        wash = output(name="wash", gpio=21, pixels=wash_px, supply="psu")
        return output(held, rest, name="held", chip="tm1903", supply="psu"), wash

    venue = lit(*outputs("pwm"), supply=supply(1))
    for mode in ("constant", "pwm"):
        take(venue, patch_text(*outputs(mode), supply=supply(1)))
        venue.wait()
        assert venue.chains[18].constant[0] == (mode == "constant")

    assert 0.95 < peak_a(venue) <= 1


@pytest.mark.parametrize("chip", ["tm1804", "tm1903", "tm1814"])
def test_the_chips_that_a_shortened_output_leaves_behind_go_dark(lit, chip):
    venue = lit(output(chip=chip, pixels=4))
    venue.save(patch_text(output(chip=chip, pixels=2)))
    venue.wait()

    assert [any(pixel) for pixel in venue.chains[18].pixels] == [True, True, False, False]


@pytest.mark.parametrize("after", [[], [output(name="held", chip="tm1903", gpio=21, pixels=1)]])
def test_constant_mode_ends_in_chips_that_the_patch_no_longer_reaches(lit, after):
    venue = lit(output(), output({"universe": 2, "pixels": 3, "mode": "constant"}, name="held", chip="tm1903", gpio=21))
    assert venue.chains[21].constant == [True] * 3
    venue.save(patch_text(output(), *after))
    venue.wait()

    assert venue.chains[21].constant == [False] * 3
    assert venue.chains[21].pixels[1:] == [(0, 0, 0)] * 2


def test_a_blackout_outlasts_a_rename_with_no_lit_frame(lit):
    venue = lit(output())
    venue.override("blackout", 18)
    venue.wait()
    began_ns = venue.now_ns
    venue.save(patch_text(output(name="renamed")))
    venue.wait()

    assert {latch.pixels[0] for latch in venue.since(began_ns)} == {(0, 0, 0)}
    assert last_good_path(venue.path).read_text() == patch_text(output(name="renamed"))

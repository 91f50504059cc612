"""The flat run of channels, as (channel, universe, address, slots)."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pixelbridge.config.problems import PatchError
from pixelbridge.rig import sheet
from pixelbridge.rig.report import warnings
from tests.patch import slow_reading
from tests.support.patches import output, rig_of


def runs_of(*segments, **keys):
    return rig_of(output(*segments, **keys)).channel_runs


def test_with_no_channel_the_pixels_come_in_the_files_order_and_then_the_controls():
    first = output({"universe": 5, "pixels": 171, "dimmer": {"universe": 9}}, {"universe": 5, "pixels": 2})
    second = output({"universe": 1, "pixels": 100}, name="b", chip="tm1814", gpio=13, current_from={"universe": 8})

    assert rig_of(first, second, board="pi5").channel_runs == [
        (1, 5, 1, 510),
        (511, 6, 1, 3),
        (514, 1, 1, 400),
        (914, 9, 1, 1),
        (915, 8, 1, 4),
    ]


def test_channels_may_have_gaps_and_any_order_and_need_no_universe():
    segments = {"channel": 1000, "pixels": 2, "dimmer": {"universe": 9}}, {"channel": 10, "pixels": 1}, {"pixels": 1}

    assert runs_of(*segments) == [(10, 1, 7, 3), (13, 1, 10, 3), (1000, 1, 1, 6), (1006, 9, 1, 1)]


def test_segments_in_different_slots_may_read_the_same_channels():
    assert runs_of({"channel": 4, "pixels": 3}, {"channel": 7, "pixels": 1}) == [(4, 1, 1, 9), (7, 1, 10, 3)]


@pytest.mark.parametrize("keys", [{}, {"channel": 103}])
def test_shared_slots_keep_their_channels(keys):
    shared = {"universe": 1, "address": 4, "pixels": 2, **keys}

    assert runs_of({"channel": 100, "pixels": 2}, shared) == [(100, 1, 1, 6), (106, 1, 7, 3)]


def test_a_slot_cannot_have_two_channels():
    words = r"segment.channel: This makes universe 1, slot 4 channel 50, but an earlier segment has made it channel 4\."
    with pytest.raises(PatchError, match=words):
        runs_of({"universe": 1, "pixels": 2}, {"universe": 1, "address": 4, "pixels": 2, "channel": 50})


def test_each_row_of_the_sheet_has_its_first_and_last_channel():
    rig = rig_of(output({"channel": 7001, "pixels": 200, "dimmer": {"universe": 9}}, {"universe": 2, "pixels": 1}))

    channels = [(row.first_channel, row.last_channel) for row in sheet.rows(rig)]
    assert channels == [(7001, 7600), (7601, 7601), (7511, 7513)]


@pytest.mark.parametrize(("channel", "count"), [(7000, 1), (7001, 0)])
def test_channels_that_ddp_cannot_reach_are_warned_of(channel, count):
    rig = rig_of(output({"channel": channel, "pixels": 2}), input={"protocols": ["ddp"], "ddp_first_channel": 7001})

    assert ["starts at channel 7000, before ddp_first_channel" in each for each in warnings(rig)] == [True] * count


@pytest.mark.parametrize(("universe", "count"), [(1, 1), (2, 0)])
def test_current_slots_are_warned_of_only_where_ddp_pixels_would_zero_them(universe, count):
    strip = output(chip="tm1903", current_from={"universe": universe, "address": 500})

    assert ["leaves them at 0" in each for each in warnings(rig_of(strip, input={"protocols": ["ddp"]}))] == [
        True
    ] * count


SEGMENT = st.fixed_dictionaries(
    {
        "universe": st.integers(1, 6),
        "address": st.sampled_from([1, 4]),
        "pixels": st.integers(1, 12),
        "universe_size": st.sampled_from([6, 7]),
        "packing": st.sampled_from(["pixels", "channels"]),
    },
    optional={"channel": st.sampled_from([1, 4, 7, 13, 19])},
)


@settings(max_examples=300)
@given(st.lists(SEGMENT, min_size=1, max_size=4))
def test_the_table_agrees_with_a_slow_reading(segments):
    expected = slow_reading.channels(segments)
    if expected is None:
        with pytest.raises(PatchError, match="an earlier segment has made it channel"):
            runs_of(*segments)
    else:
        runs = runs_of(*segments)
        found = [(run.universe, run.address + at, run.channel + at) for run in runs for at in range(run.slots)]
        assert sorted(found) == sorted((*slot, channel) for slot, channel in expected.items())
        assert runs == sorted(runs)

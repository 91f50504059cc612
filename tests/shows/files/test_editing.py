import math
import random

import pytest

from pixelbridge.shows.files.editing import find_loop, trim
from pixelbridge.shows.fseq.faults import ShowError
from tests.support.fseq import make_fseq, read_fseq
from tests.support.patches import output, rig_of
from tests.support.shows import merged, record, show_of


def chase(turns):
    return bytes(255 * (place == int(turns % 1 * 10)) for place in range(30))


def wave(turns):
    return bytes(round(127 + 127 * math.sin(2 * math.pi * (turns + place / 30))) for place in range(30))


def loop_of(frames):
    with show_of(make_fseq(frames, per_block=100)) as show:
        return find_loop(show)


@pytest.mark.parametrize("effect", [chase, wave])
@pytest.mark.parametrize("period", [40, 40.37, 97.81, 613.4])
def test_the_loop_is_one_period_between_still_ends(effect, period):
    body = [effect(step / period + 0.013) for step in range(int(2.2 * period))]
    loop = loop_of([bytes(30)] * 70 + body + [bytes(30)] * 90)
    assert abs(len(loop) - period) < 1
    assert loop.start >= 70 and loop.stop <= 70 + len(body)


def test_a_part_that_repeats_inside_the_loop_is_not_taken_for_it():
    verse = [chase(step / 20) for step in range(20)]
    assert len(loop_of((verse * 3 + [wave(step / 20) for step in range(20)]) * 3)) == 80


def test_a_show_that_does_not_repeat_has_no_loop():
    assert loop_of([random.Random(index).randbytes(30) for index in range(300)]) is None
    assert loop_of([bytes([level]) * 30 for level in range(256)]) is None
    assert loop_of([bytes(30)] * 50) is None


def test_a_show_is_trimmed_in_place_and_keeps_its_universes(store):
    store.folder.mkdir()
    path = store.folder / "a.fseq"
    record(path, rig_of(output(pixels=1, universe=4)), [merged(25 * step, {4: [step]}) for step in range(100)])
    before = read_fseq(path.read_bytes())
    with store.open("a") as show:
        with pytest.raises(ShowError, match="at least one frame"):
            trim(show, store.draft("a"), range(90, 101))
        trim(show, store.draft("a"), range(30, 75))
    after = read_fseq(path.read_bytes())
    assert after.frames == before.frames[30:75] and after.variables[b"pb"] == before.variables[b"pb"]
    assert list(store.folder.iterdir()) == [path]

import resource
from contextlib import contextmanager
from dataclasses import replace

import pytest
from vcd.reader import TokenKind, tokenize

from pixelbridge.errors import UserError
from pixelbridge.outputs.wave import ClockedBytes, ShiftedWords
from pixelbridge.virtual.vcd import VcdRecorder
from tests.virtual.waveforms import (
    MS,
    port,
    pulses,
    screen_buffer,
    screen_port,
    spi_buffer,
    spi_port,
    strip,
)

ONE_PULSE = b"\x40"  # on an SPI port: active from 180 to 360 ns


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.vcd"


def read(path):
    """Each wire's (time, level) changes by name, and the last time stamp."""
    names, changes, now = {}, {}, None
    with path.open("rb") as file:
        for token in tokenize(file):
            if token.kind is TokenKind.TIMESCALE:
                assert str(token.data) == "1 ns"
            elif token.kind is TokenKind.VAR:
                assert (token.data.size, token.data.bit_index) == (1, None)
                assert token.data.id_code not in names
                assert token.data.reference not in changes
                names[token.data.id_code] = token.data.reference
                changes[token.data.reference] = []
            elif token.kind is TokenKind.CHANGE_TIME:
                assert now is None or token.data > now
                now = token.data
            elif token.kind is TokenKind.CHANGE_SCALAR:
                changes[names[token.data.id_code]].append((now, int(token.data.value)))
    return changes, now


def record(path, end_ns, *frames):
    recorder = VcdRecorder(path)
    for frame in frames:
        recorder.add(*frame)
    recorder.close(end_ns)
    return read(path)


def times(changes):
    return [time for time, _ in changes[1:]]


@contextmanager
def disk_that_holds(size):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_wires_start_at_their_idle_level_and_ports_merge_in_time(path):
    low, high = spi_port("low"), spi_port("high", "tm1814")
    changes, end_ns = record(path, 9 * MS, (low, 100, ONE_PULSE), (low, MS, ONE_PULSE), (high, 0, ONE_PULSE))
    assert changes == {
        "low": [(0, 0), (280, 1), (460, 0), (MS + 180, 1), (MS + 360, 0)],
        "high": [(0, 1), (180, 0), (360, 1)],
    }
    assert end_ns == 9 * MS
    assert list(path.parent.iterdir()) == [path]


def test_the_last_frame_is_whole(path):
    changes, end_ns = record(path, 1001, (spi_port("truss"), 1000, spi_buffer("a50180")))
    assert times(changes["truss"]) == pulses("a50180", (360, 720, 1260), 1000 + 32 * 180)
    assert end_ns == 1000 + MS


def test_a_clocked_output_has_two_wires(path):
    changes, _ = record(path, 0, (port(ClockedBytes(1000), strip("bar", "ws2801")), 0, b"\x40"))
    assert times(changes["bar"]) == [1000, 2000]
    assert times(changes["bar:clock"]) == list(range(500, 8001, 500))


def test_names_are_made_safe_and_stay_distinct(path):
    names = ["a b", "a_b", "a$b", "$end", "Bühne", "row[3]", "left-1", *map(str, range(60))]
    changes, _ = record(path, 0, *((spi_port(name), 0, ONE_PULSE) for name in names))
    assert list(changes) == ["a_b_2", "a_b", "a_b_3", "_end", "Bu00fchne", "row_3_", *names[6:]]


def test_scanout_repeats_are_drawn_up_to_the_end(path):
    plan = screen_port(strip("left"))
    step_ns = plan.frame_ns
    frames = (plan, 0, screen_buffer("010203")), (plan, 2 * step_ns, screen_buffer("040506"))
    changes, end_ns = record(path, 3 * step_ns + 1, *frames)
    shown = enumerate(["010203", "010203", "040506", "040506"])
    expected = [time for index, colour in shown for time in pulses(colour, (400, 800, 1200), index * step_ns)]
    assert (times(changes["left"]), end_ns) == (expected, 4 * step_ns)


def test_a_reload_moves_a_wire_to_another_port(path):
    screen, spi = screen_port(strip("left"), strip("gone", position=1)), spi_port("left")
    reload_ns = 2 * screen.frame_ns + 100
    frames = (screen, 0, screen_buffer("010203", "010203")), (spi, reload_ns, ONE_PULSE)
    changes, _ = record(path, 9 * MS, *frames)
    assert len(times(changes["gone"])) == 2 * 48
    assert times(changes["left"]) == [*times(changes["gone"]), reload_ns + 180, reload_ns + 360]


def test_a_stopped_scanout_repeats_no_more(path):
    plan, recorder = screen_port(strip("left")), VcdRecorder(path)
    recorder.add(plan, 0, screen_buffer("010203"))
    recorder.stop(plan, 3 * plan.frame_ns)
    recorder.close(9 * MS)
    assert len(times(read(path)[0]["left"])) == 3 * 48


def test_a_reload_may_change_the_idle_level(path):
    frames = (spi_port("truss"), 0, ONE_PULSE), (spi_port("truss", "tm1814"), 2 * MS, ONE_PULSE)
    changes, _ = record(path, 0, *frames)
    assert changes["truss"] == [(0, 0), (180, 1), (360, 0), (MS, 1), (2 * MS + 180, 0), (2 * MS + 360, 1)]


def test_a_run_without_frames_still_makes_a_file(path):
    assert record(path, MS) == ({}, MS)


def test_a_buffer_that_does_not_change_is_stored_once(path):
    plan = replace(spi_port("truss"), wave=ShiftedWords(1, 1, "big"))
    with disk_that_holds(100_000):
        changes, _ = record(path, 0, *((plan, index * MS, ONE_PULSE + bytes(9999)) for index in range(50)))
    assert len(times(changes["truss"])) == 100


def test_a_missing_folder_is_explained_at_once(tmp_path):
    with pytest.raises(UserError, match=r"run\.vcd: No such file.*Choose a file"):
        VcdRecorder(tmp_path / "absent" / "run.vcd")


@pytest.mark.parametrize("room_bytes", [1000, 10_000], ids=["while recording", "while drawing"])
def test_a_full_disk_is_explained(path, room_bytes):
    recorder = VcdRecorder(path)
    with pytest.raises(UserError, match="Free some disk space"), disk_that_holds(room_bytes):
        recorder.add(spi_port("truss"), 0, spi_buffer("a5" * 300))
        recorder.close(0)
    recorder.close(0)

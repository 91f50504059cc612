import pytest

from pixelbridge.outputs.wave import ClockedBytes, PioProgram, Scanout, ShiftedWords
from pixelbridge.virtual.trace import idle_levels, trace
from tests.virtual.waveforms import port, strip, words

OUT_PINS, OUT_X, OUT_Y = 0x6000, 0x6020, 0x6040
MOV_PINS_Y, MOV_PINS_NULL, NOP = 0xA002, 0xA003, 0xA042
JMP, JMP_X_DECREMENT = 0x0000, 0x0040


def delay(cycles):
    return cycles << 8


def edges(wave, data, *positions, start_ns=0):
    plan = port(wave, *(strip(str(position), position=position) for position in positions or [0]))
    return [list(times) for times in trace(plan, data, start_ns).values()]


def program(*instructions, wrap_top=None):
    return PioProgram(instructions, len(instructions) - 1 if wrap_top is None else wrap_top, 10)


def test_words_leave_top_bit_first_and_the_pin_ends_low():
    assert edges(ShiftedWords(100, 1, "little"), words(0xC0000001), start_ns=5) == [[5, 205, 3105, 3205]]


def test_two_channels_take_alternate_words():
    data = words(0x80000000, 0x00000001, 0, 0x80000000)
    assert edges(ShiftedWords(10, 2, "little"), data, 0, 1) == [[0, 10], [310, 330]]


def test_spi_bytes_leave_in_order_and_need_not_fill_a_word():
    assert edges(ShiftedWords(10, 1, "big"), b"\x40\0\0\0\x01") == [[10, 20, 390, 400]]


def test_rounding_does_not_build_up():
    (times,) = edges(ShiftedWords(1e9 * 7 / 19_200_000, 1, "big"), b"\xaa" * 60_000, start_ns=2**60)
    assert len(times) == 480_000
    # A symbol is 4375/12 ns.
    assert all(abs(12 * (time - 2**60) - 4375 * index) <= 6 for index, time in enumerate(times))


def test_clocked_data_is_steady_at_the_rising_edge():
    wires = trace(port(ClockedBytes(1000), strip("bar", "apa102")), b"\x81", 0)
    assert list(wires["bar"]) == [0, 1000, 7000, 8000]
    assert list(wires["bar:clock"]) == list(range(500, 8001, 500))


@pytest.mark.parametrize("inverting_buffer", [False, True])
def test_the_idle_level_is_the_one_at_the_chip(inverting_buffer):
    strips = [strip(chip, chip, inverting_buffer=inverting_buffer) for chip in ("tm1804", "tm1814")]
    assert idle_levels(port(ShiftedWords(100, 2, "little"), *strips)) == {"tm1804": 0, "tm1814": 1}
    clocked = port(ClockedBytes(1000), strip("bar", "ws2801", inverting_buffer=inverting_buffer))
    assert idle_levels(clocked) == {"bar": 0, "bar:clock": 0}


def test_scanout_is_low_in_blanking_and_skips_the_padding_of_a_line():
    screen = Scanout(10_000_000, width=2, blank_clocks=3, lines=2, blank_lines=4, pitch_bytes=12)
    data = words(1, 1 | 1 << 23, 0xFFFFFF, 1, 0, 0xFFFFFF)
    assert edges(screen, data, 0, 23) == [[0, 200, 500, 600], [100, 200]]


def test_pio_makes_the_three_phases_of_a_bit():
    wave = program(OUT_Y, MOV_PINS_Y | delay(2), OUT_PINS | delay(3), MOV_PINS_NULL | delay(31))
    assert edges(wave, words(3, 1, 2, 2), 0, 1) == [[10, 80], [10, 40, 410, 480]]


@pytest.mark.parametrize("rounds", [0, 1, 5])
def test_a_pio_loop_runs_x_plus_one_times(rounds):
    counted = program(OUT_X, OUT_PINS, JMP_X_DECREMENT | 2 | delay(1), MOV_PINS_NULL)
    with_body = program(OUT_X, OUT_PINS, NOP, JMP_X_DECREMENT | 2, MOV_PINS_NULL)
    for wave in (counted, with_body):
        assert edges(wave, words(rounds, 1)) == [[10, 20 + 20 * (rounds + 1)]]


def test_pio_jumps_past_the_wrap_and_back():
    wave = program(OUT_PINS, JMP | 2, MOV_PINS_NULL, JMP | 0, wrap_top=1)
    assert edges(wave, words(1, 1)) == [[0, 20, 40, 60]]


@pytest.mark.parametrize(
    ("wave", "data", "message"),
    [
        (program(OUT_PINS | 8), words(0), "0x6008 is not modelled"),
        (program(0xE001), words(0), "0xe001 is not modelled"),
        (program(OUT_X, 0x0020), words(0), "0x0020 is not modelled"),
        (program(JMP | 0), words(0), "never stalls"),
        (program(JMP | 9), words(0), "never stalls"),
        (program(OUT_PINS), words(1), "still active"),
        (program(OUT_PINS), b"\0", "whole words"),
        (ShiftedWords(100, 2, "little"), words(0), "whole words"),
        (Scanout(1000, 2, 1, 2, 1, 8), words(0, 0, 0), "do not hold"),
    ],
)
def test_what_the_hardware_could_not_play_is_refused(wave, data, message):
    with pytest.raises(ValueError, match=message):
        edges(wave, data)

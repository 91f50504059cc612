"""What rpi_ws281x leaves undone in the PWM, PCM and GPIO registers, and which of them must then stay as they are.

Offsets and bits are those of Broadcom's peripheral manuals.
"""

import time
from ctypes import c_uint32
from dataclasses import dataclass

_PWM_CONTROL, _PWM_STATUS, _PWM_DMA, _PWM_RANGE_1, _PWM_RANGE_2 = 0x00, 0x04, 0x08, 0x10, 0x20
_PCM_CONTROL, _PCM_MODE, _PCM_TRANSMIT, _PCM_DMA = 0x00, 0x08, 0x10, 0x14
_CLOCK_CONTROL, _CLOCK_DIVIDER = 0x00, 0x04
_PWM_GAPS, _PCM_UNDERRUN = 0b11 << 4, 1 << 15  # each is cleared by writing 1
_PCM_SETTINGS = 0x20003E7  # the bits of its control register that are neither flags nor commands
_ALL = 0xFFFFFFFF
# The bits of each register that shape the pulses. The rest are flags, or read as anything.
_CLOCK_SETTINGS = {_CLOCK_CONTROL: 0x71F, _CLOCK_DIVIDER: 0xFFFFFF}
_SETTINGS = {
    "pwm": {_PWM_CONTROL: 0xBFBF, _PWM_DMA: 0x8000FFFF, _PWM_RANGE_1: _ALL, _PWM_RANGE_2: _ALL},
    "pcm": {_PCM_CONTROL: 0x201, _PCM_MODE: 0x1FFFFFFF, _PCM_TRANSMIT: _ALL, _PCM_DMA: 0x7F00},
}
# The value in a pin's function field that connects it.
_FUNCTIONS = {"pwm": {12: 4, 13: 4, 18: 2, 19: 2}, "pcm": {21: 4}}
# The library asks for data at 3 of the FIFO's 16 words, which last 20 us at its own 2.4 million symbols a second.
# At our 9.6 million, 12 words last as long. PCM already asks at 63 of 64.
_PWM_REQUEST_WORDS = 12
_SETTLE_S = 10e-6  # a write takes a few of the block's own clock cycles to arrive


def _word(address: int) -> c_uint32:
    return c_uint32.from_address(address)


@dataclass(frozen=True)
class Shifter:
    """PWM or PCM as the library has set it up, by where the library has mapped each block of registers."""

    driver: str
    block: int
    clock: int
    gpio: int
    pins: dict[int, bool]  # each GPIO in use, with whether it idles high

    def finish_setting_up(self) -> None:
        if self.driver == "pwm":
            request = _word(self.block + _PWM_DMA)
            request.value = request.value & ~0xFF | _PWM_REQUEST_WORDS
        # A pin that an earlier patch left connected would get the data of the output that now has its channel.
        for gpio in _FUNCTIONS[self.driver].keys() - self.pins.keys():
            self._disconnect(gpio)
        time.sleep(_SETTLE_S)

    def give_pins_back(self) -> None:
        """As an input, each is held low by its pull-down. One that idles high stays, since low would be a pulse."""
        for gpio, idles_high in self.pins.items():
            if not idles_high:
                self._disconnect(gpio)

    def settings(self) -> list[tuple[int, int, int]]:
        """The address, mask and value of each field that nobody else may change."""
        fields = [(self.clock + offset, mask) for offset, mask in _CLOCK_SETTINGS.items()]
        fields += [(address, 0b111 << shift) for address, shift in map(self._function_field, self.pins)]
        fields += [(self.block + offset, mask) for offset, mask in _SETTINGS[self.driver].items()]
        return [(address, mask, _word(address).value & mask) for address, mask in fields]

    def gap_flags(self) -> tuple[int, int, int]:
        """The address and the bits of the flags for an empty FIFO, and the bits to keep in clearing them."""
        if self.driver == "pwm":
            return self.block + _PWM_STATUS, _PWM_GAPS, 0
        return self.block + _PCM_CONTROL, _PCM_UNDERRUN, _PCM_SETTINGS

    def _function_field(self, gpio: int) -> tuple[int, int]:
        return self.gpio + gpio // 10 * 4, gpio % 10 * 3

    def _disconnect(self, gpio: int) -> None:
        address, shift = self._function_field(gpio)
        functions = _word(address)
        if functions.value >> shift & 0b111 == _FUNCTIONS[self.driver][gpio]:
            functions.value &= ~(0b111 << shift)

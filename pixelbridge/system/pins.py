"""What the boot settings have given the header's pins to, and where that meets the patch."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from fnmatch import fnmatchcase

from pixelbridge._limits import GPIO_PINS
from pixelbridge.outputs import spi
from pixelbridge.outputs.plan import PortPlan
from pixelbridge.rig.compile import Rig
from pixelbridge.system.boot import BootFiles, Line, is_on
from pixelbridge.system.findings import Finding
from pixelbridge.system.machine import Machine

_BANK = range(GPIO_PINS)
_I2S = (18, 19, 20, 21)
_FREES_UART = ("disable-bt", "miniuart-bt")
_NO_BLUETOOTH = ("pi0", "pi1", "pi2", "cm1", "cm3", "cm3+", "cm4s")


@dataclass(frozen=True)
class _Use:
    what: str
    pins: Collection[int]
    moved_by: tuple[str, ...] = ()  # the overlay's parameter for each pin
    blocks: str | None = None  # the driver whose hardware it takes, whatever the pins
    serves: str | None = None  # the driver that needs it


_SETTINGS = {
    "dtparam=i2c_arm": _Use("I2C", (2, 3)),
    "dtparam=spi": _Use("SPI", range(7, 12), serves="spi"),
    "dtparam=i2s": _Use("I2S sound", _I2S, blocks="pcm"),
    "dtparam=uart0": _Use("the serial port", (14, 15)),
    "enable_uart": _Use("the serial port", (14, 15)),
}
_SOUND_CARDS = ("hifiberry-*", "iqaudio-*", "allo-*", "justboom-*", "audioinjector-*", "googlevoicehat-*", "i2s-dac")
OVERLAYS = {
    **dict.fromkeys(
        (*_SOUND_CARDS, "max98357a", "rpi-dac*", "rpi-digiampplus", "rpi-codeczero"), _SETTINGS["dtparam=i2s"]
    ),
    "audremap": _Use("analogue sound", (), blocks="pwm"),
    "pwm": _Use("the kernel's PWM driver", (18,), ("pin",), blocks="pwm"),
    "pwm-2chan": _Use("the kernel's PWM driver", (18, 19), ("pin", "pin2"), blocks="pwm"),
    "pwm-ir-tx": _Use("an infrared sender", (18,), ("gpio_pin",), blocks="pwm"),
    "gpio-ir": _Use("an infrared receiver", (18,), ("gpio_pin",)),
    "gpio-ir-tx": _Use("an infrared sender", (18,), ("gpio_pin",)),
    "gpio-fan": _Use("a fan", (12,), ("gpiopin",)),
    "gpio-shutdown": _Use("a shutdown button", (3,), ("gpio_pin",)),
    "gpio-poweroff": _Use("a power-off signal", (26,), ("gpiopin",)),
    "w1-gpio*": _Use("1-Wire", (4,), ("gpiopin",)),
    "spi0-?cs": _SETTINGS["dtparam=spi"],
    "spi1-?cs": _Use("SPI1", (18, 19, 20, 21), ("cs0_pin",)),
    "vc4-kms-dpi-generic": _Use("DPI", _BANK, serves="dpi"),
    "dpi24": _Use("the firmware's DPI display", _BANK),
}


def check_pins(rig: Rig, machine: Machine, boot: BootFiles) -> Iterator[Finding]:
    clashes = [
        Finding("pins", "mend", f"{cause} gives {taken} to {use.what}, but {_who(port)}.", add, remove=remove)
        for use, cause, add, remove in _uses(rig, machine, boot)
        for port in rig.ports
        if (taken := _taken(use, port))
    ]
    yield from clashes or [Finding("pins", "ok", "No setting or overlay that is known here uses the patch's pins.")]


def _uses(rig: Rig, machine: Machine, boot: BootFiles) -> Iterator[tuple[_Use, str, tuple[str, ...], tuple[Line, ...]]]:
    """Each use, its cause, and the lines to add or to remove to end it."""
    # On a Pi 5 enable_uart is about the debug socket, and on the others uart0 may be Bluetooth's.
    elsewhere = "enable_uart" if rig.board.name == "pi5" else "dtparam=uart0"
    for key, use in _SETTINGS.items():
        if key != elsewhere and is_on(boot.value(key)):
            yield use, boot.settings[key].line.text, (f"{key}={'off' if '=' in key else 0}",), ()
    if cause := _serial_by_default(machine, boot):
        yield _SETTINGS["enable_uart"], cause, ("enable_uart=0",), ()
    for overlay in boot.overlays:
        for pattern, use in OVERLAYS.items():
            if fnmatchcase(overlay.name, pattern):
                pins = list(use.pins)
                for index, name in enumerate(use.moved_by):
                    if overlay.parameters.get(name, "").isdecimal():
                        pins[index] = int(overlay.parameters[name])
                yield _Use(use.what, pins, (), use.blocks, use.serves), overlay.line.text, (), (overlay.line,)


def _serial_by_default(machine: Machine, boot: BootFiles) -> str | None:
    """On a Pi 0-4 the serial port is on, unless Bluetooth has the better of the two UARTs."""
    if machine.board.name == "pi5" or boot.value("enable_uart") is not None:
        return None
    freeing = (overlay.line.text for overlay in boot.overlays if overlay.name.removeprefix("pi3-") in _FREES_UART)
    return next(freeing, "The default of a board without Bluetooth" if machine.filters[0] in _NO_BLUETOOTH else None)


def _taken(use: _Use, port: PortPlan) -> str | None:
    if use.serves == port.driver:
        return None
    needed = set(_BANK) if port.driver == "dpi" else {strip.gpio for strip in port.strips}
    needed |= {spi.CLOCK_PIN} if port.driver == "spi" else set()
    if shared := sorted(needed.intersection(use.pins)):
        return "every pin" if len(shared) == len(_BANK) else f"GPIO {', '.join(map(str, shared))}"
    return f"the {port.driver.upper()} hardware" if use.blocks == port.driver else None


def _who(port: PortPlan) -> str:
    return "dpi claims the whole header" if port.driver == "dpi" else f"the patch needs that for {port.driver}"

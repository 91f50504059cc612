"""WLED's LED outputs, which it calls buses: their chips, colour orders and white."""

from collections.abc import Sequence
from dataclasses import dataclass

from pixelbridge.config.schema import MAX_PIXELS
from pixelbridge.errors import UserError
from pixelbridge.importers.notes import Notes
from pixelbridge.importers.reading.fields import Fields

_MOST_LEDS = 65535  # WLED counts them in 16 bits
_MOST_BUSES = 256
_MOST_OVERRIDES = 10
# Each type's chip, and the wire order of colour order 0.
_TYPES = {
    22: ("ws281x", "grb"),
    23: ("gs8608", "grb"),
    24: ("ws2811-slow", "grb"),
    25: ("tm1829", "brg"),
    26: ("ucs8903", "rgb"),
    27: ("apa106", "grb"),
    29: ("ucs8904", "rgbw"),
    30: ("sk6812-rgbw", "grbw"),
    31: ("tm1814", "wrgb"),
    33: ("tm1914", "grb"),
    50: ("ws2801", "rbg"),
    51: ("apa102", "bgr"),
    52: ("lpd8806", "grb"),
    53: ("p9813", "bgr"),
    54: ("lpd6803", "grb"),
}
_OTHER_TYPES = (
    (range(18, 22), "Outputs of white LEDs only"),
    ((28, 32, 34), "Outputs of chips with two whites, which have no profile"),
    (range(40, 48), "Relay and PWM outputs"),
    (range(64, 72), "HUB75 panels"),
    (range(80, 96), "Outputs that send to another controller"),
)
# For each colour order, the colours that take the places of green, red and blue.
_ORDERS = ("grb", "rgb", "brg", "rbg", "bgr", "gbr")
_SWAPPED_WITH_WHITE = {1: "b", 2: "g", 3: "r"}
_EACH_BUS_ITS_OWN = 255


@dataclass(frozen=True)
class Bus:
    number: int
    fields: Fields
    leds: range  # among all of WLED's
    kind: int

    @property
    def chip(self) -> str:
        return _TYPES[self.kind][0]

    @property
    def has_white(self) -> bool:
        return "w" in _TYPES[self.kind][1]

    def wire_orders(self, overrides: Sequence[Fields]) -> list[str]:
        """For each lit LED, in the order of the wire. An override counts skipped LEDs too."""
        own = self.fields.whole("order")
        first = self.leds.start + self.fields.whole("skip")
        orders = [self._wire_order(own)] * len(self.leds)
        for override in reversed(overrides[:_MOST_OVERRIDES]):  # the first that covers an LED wins
            code, start = override.whole("order"), override.whole("start") - first
            order = self._wire_order(code if code >> 4 else code | own & 0xF0)
            for led in range(max(start, 0), min(start + override.whole("len"), len(orders))):
                orders[led] = order
        return orders

    def _wire_order(self, code: int) -> str:
        swap, order = divmod(code, 16)
        colours = dict(zip("grbw", _ORDERS[order if order < len(_ORDERS) else 0] + "w", strict=True))
        if self.has_white and (place := _SWAPPED_WITH_WHITE.get(swap)):
            colours["w"], colours[place] = colours[place], "w"
        return "".join(colours[place] for place in _TYPES[self.kind][1])

    def white(self, led: Fields, layout: str, notes: Notes) -> str:
        """The patch's word for how WLED derived this bus's white."""
        mode = led.whole("rgbwm", default=_EACH_BUS_ITS_OWN)
        mode = self.fields.whole("rgbwm") if mode == _EACH_BUS_ITS_OWN else mode
        if not self.has_white or not mode:
            return "off"
        if "w" in layout:
            notes.left_out.add("White that WLED worked out from RGB. The console's own is used.", f"port {self.number}")
            return "off"
        if mode == 4:
            sentence = "White from the brightest of red, green and blue. It follows the darkest."
            notes.left_out.add(sentence, f"port {self.number}")
        return "extract" if mode == 2 else "add"


def read_buses(led: Fields, notes: Notes) -> tuple[list[Bus], int]:
    """The buses that are strips of known chips, and the count of LED numbers that all buses use."""
    tables = led.tables("ins")
    if len(tables) > _MOST_BUSES or sum(table.whole("len") for table in tables) > MAX_PIXELS:
        raise UserError(f"{led.where} passes the limits of {_MOST_BUSES} outputs and {MAX_PIXELS} LEDs. Is it WLED's?")
    buses, leds = [], 0
    for number, table in enumerate(tables, 1):
        start, length = table.whole("start", most=_MOST_LEDS), table.whole("len", default=1, most=_MOST_LEDS)
        if not table.wholes("pin") or not length:
            notes.left_out.add("Outputs with no pin or no length, which WLED drops too.", f"port {number}")
            continue
        leds = max(leds, start + length)
        kind = table.whole("type", default=22) & 0x7F  # the top bit asks for refreshes while dark
        if kind in _TYPES:
            buses.append(Bus(number, table, range(start, start + length), kind))
        else:
            what = next((text for kinds, text in _OTHER_TYPES if kind in kinds), f"Outputs of unknown type {kind}")
            notes.left_out.add(f"{what}. Their channels stay unused.", f"port {number}")
    return buses, leds

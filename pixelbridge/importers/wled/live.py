"""How WLED takes live data: protocols, universes and the channels of each pixel."""

from dataclasses import dataclass

from pixelbridge._limits import MAX_SACN_UNIVERSE, SLOTS
from pixelbridge.config.schema import ProtocolKey, Slot
from pixelbridge.importers.notes import Notes
from pixelbridge.importers.old_rig import Universe
from pixelbridge.importers.reading.fields import Fields

_ONE_COLOUR, _ONE_COLOUR_DIMMED, _RGB, _RGB_DIMMED, _RGBW = 1, 2, 4, 5, 6
_PROTOCOLS: dict[int, ProtocolKey] = {5568: "sacn", 6454: "artnet", 4048: "sacn"}  # WLED moves 4048 to 5568
_LAST_ADDRESS = 510


@dataclass(frozen=True)
class Live:
    protocols: list[ProtocolKey]
    layout: str
    one_colour: bool  # every LED shows incoming pixel 0
    offset: int  # incoming pixel p is WLED's pixel p + offset
    universe: int
    address: int  # of the first pixel
    dimmer: Slot | None
    ddp_first_channel: int

    def universes(self, pixels: int) -> list[Universe]:
        """No pixel is split. Those after the first universe start at slot 1."""
        size = len(self.layout)
        universes = [Universe(self.universe, 1, (SLOTS + 1 - self.address) // size * size, self.address)]
        while (channel := universes[-1].channel + universes[-1].slots) <= pixels * size:
            universes.append(Universe(universes[-1].number + 1, channel, SLOTS // size * size))
        return universes


def read_live(live: Fields, has_white: bool, notes: Notes) -> Live:
    dmx = live.table("dmx")
    mode = dmx.whole("mode", default=_RGB)
    if mode not in (_ONE_COLOUR, _ONE_COLOUR_DIMMED, _RGB, _RGB_DIMMED, _RGBW):
        notes.assumed.add(f"DMX mode {mode} gave a console no pixels, so the patch takes RGB for each, as over DDP.")
        mode = _RGB
    one_colour = mode in (_ONE_COLOUR, _ONE_COLOUR_DIMMED)
    layout = "rgbw" if mode == _RGBW or (one_colour and has_white) else "rgb"
    universe = dmx.whole("uni", default=1, most=MAX_SACN_UNIVERSE)
    address = dmx.whole("addr", default=1)
    address = address if 1 <= address <= _LAST_ADDRESS else 1
    dimmed = mode in (_ONE_COLOUR_DIMMED, _RGB_DIMMED)

    port = live.whole("port", default=5568)
    protocols = [_PROTOCOLS[port]] if port in _PROTOCOLS else list(dict.fromkeys(_PROTOCOLS.values()))
    if port not in _PROTOCOLS:
        notes.left_out.add(f"UDP port {port}. Set the console to the usual port of sACN or Art-Net.")
    if one_colour or dimmed:
        notes.left_out.add(f"DDP, which ignored DMX mode {mode} in WLED. The patch follows the mode.")
    else:
        protocols.append("ddp")
    if mode == _RGBW:
        notes.assumed.add("DDP data is RGBW, as the DMX mode is. WLED went by the type in each packet.")
    if live.flag("mso"):
        notes.assumed.add("Live data went to WLED's main segment only. That is taken to be all the LEDs.")
    if dmx.whole("e131prio"):
        notes.left_out.add("The least sACN priority that WLED took. Here the highest that is heard wins.")
    return Live(
        protocols=protocols,
        layout=layout,
        one_colour=one_colour,
        offset=live.whole("offset", least=-65535, most=65535),
        universe=universe,
        address=address + dimmed,
        dimmer=Slot(universe=universe, address=address) if dimmed else None,
        # WLED shifts DDP by the whole pixels in its DMX address.
        ddp_first_channel=1 + address - address % len(layout) if "ddp" in protocols else 1,
    )

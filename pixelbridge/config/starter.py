"""The patch that a new user starts from."""

from pixelbridge.encoders.profile import Chip

_TEMPLATE = """\
# A pixelbridge patch. After an edit, see what it will do with `pixelbridge check`.
version = 1

[node]
name = "pixelbridge"

[input]
protocols = ["artnet", "sacn", "ddp"]
sync_loss = "free"  # keep playing if sACN sync stops
artnet_offset = -1  # as QLC+ counts: universe 1 is Art-Net 0 and sACN 1

[web]
listen = "{listen}"

[[output]]
name = "strip"
chip = "{chip}"  # see `pixelbridge chips`
gpio = {gpio}
{current}
[[output.segment]]
universe = 1
address = 1
pixels = {pixels}
"""


def starter_text(chip: Chip, gpio: int, pixels: int, listen: str) -> str:
    # The least current, since we cannot know the LEDs' rating and too much burns them.
    current = ""
    if chip.current:
        least, most = chip.current.min_ma, chip.current.max_ma
        current = f"current_ma = {least:g}  # {least:g} to {most:g}; raise it to your LEDs' rating and no further\n"
    return _TEMPLATE.format(chip=chip.name, gpio=gpio, pixels=pixels, listen=listen, current=current)

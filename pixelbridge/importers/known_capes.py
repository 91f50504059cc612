"""The pins of the Pi capes that come with FPP. An xLights show names them too."""

from pixelbridge.rig.header import HEADER_PIN_OF_GPIO

# By FPP's name for the cape, in port order.
_HEADER_PINS = {
    "pihat": (12, 35),
    "pihat-dpipixels": (12, 35),
    "rpi-28d": (12, 35, 19),
    "rpi-28d-dpipixels": (12, 35),
    "rpi-28d-dpipixels-4": (12, 35, 23, 19),
    "rpi-mfc": (35,),
    "rpi-mfc-dpipixels": (35,),
    "dpipixels-24": (8, 16, 12, 10, 21, 15, 13, 11, 31, 7, 19, 22, 24, 18, 26, 29, 36, 40, 37, 33, 23, 38, 35, 32),
}


def known_gpios(cape: str) -> list[int]:
    """In port order; empty for any other cape."""
    return [HEADER_PIN_OF_GPIO.index(pin) for pin in _HEADER_PINS.get(cape.lower(), ())]

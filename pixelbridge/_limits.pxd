# The limits that both Python and the frame path go by. Those of the patch file alone are in config/schema.py.

cpdef enum:
    SLOTS = 512  # in a universe
    MAX_ARTNET_UNIVERSE = 32767
    MAX_SACN_UNIVERSE = 63999
    MAX_PRIORITY = 200
    GPIO_PINS = 28  # GPIO 0 to 27, and so the most strips

    MAX_UNIVERSES = 2048  # in one patch
    MAX_UNPATCHED = 256  # further universes, tracked for diagnosis
    MAX_SENDERS = 64
    MAX_SOURCES = 8  # on one universe
    MAX_ARTNET_SOURCES = 2  # among those

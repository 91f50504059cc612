from enum import IntEnum

DDP_CONTROL: int
DDP_CONFIG: int
DDP_STATUS: int

class Protocol(IntEnum):
    ARTNET = ...
    SACN = ...
    DDP = ...

"""The patch file's tables and keys, format version 1. Rules between keys are checked when it is compiled."""

import ipaddress
import re
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, field_validator

from pixelbridge._limits import GPIO_PINS, MAX_ARTNET_UNIVERSE, MAX_PRIORITY, MAX_SACN_UNIVERSE, SLOTS
from pixelbridge.config.values import Flag, Fraction, Number, PerColour, Text, Whole, Word, listed
from pixelbridge.encoders.chips import CHIPS
from pixelbridge.errors import suggest

FORMAT_VERSION = 1
MAX_OUTPUTS = 32
MAX_SEGMENTS = 4096
MAX_OUTPUT_PIXELS = 32768
MAX_PIXELS = 262144
MAX_SLOT_RUNS = 65536
MAX_CHANNEL = 1_000_000_000  # so that every channel fits in 31 bits
CUSTOM_CHIP = "custom"

ProtocolKey = Literal["artnet", "sacn", "ddp"]
Universe = Annotated[int, Field(ge=0, le=MAX_SACN_UNIVERSE), Whole]
Address = Annotated[int, Field(ge=1, le=SLOTS), Whole]
Channel = Annotated[int, Field(ge=1, le=MAX_CHANNEL), Whole]
Count = Annotated[int, Field(ge=1, le=MAX_OUTPUT_PIXELS), Whole]
Offset = Annotated[int, Field(ge=0, le=MAX_OUTPUT_PIXELS), Whole]
Amps = Annotated[float, Field(gt=0, le=10000), Number]
Seconds = Annotated[float, Field(ge=0, le=86400), Number]
Nanoseconds = Annotated[int, Field(ge=0, le=10000), Whole]


def _is_colour_order(letters: str) -> bool:
    return sorted(letters) in (sorted("rgb"), sorted("rgbw"))


def _rising(window: list[int]) -> list[int]:
    if len(window) != 2 or window[0] >= window[1]:
        raise ValueError("Write the shortest and the longest time, such as [250, 400].")
    return window


PulseWindow = Annotated[list[Nanoseconds], AfterValidator(_rising)]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Node(Table):
    name: Text = Field(default="pixelbridge", description="Shown to consoles and on the web page.")


class Input(Table):
    protocols: Annotated[list[Annotated[ProtocolKey, Word]], Field(min_length=1), BeforeValidator(listed)] = Field(
        default=["artnet", "sacn"], description="What to listen to."
    )
    interfaces: Annotated[list[Text], Field(max_length=16), BeforeValidator(listed)] = Field(
        default=[], description="Network interfaces to listen on. Default: all."
    )
    artnet_offset: Annotated[int, Field(ge=-MAX_ARTNET_UNIVERSE, le=MAX_ARTNET_UNIVERSE), Whole] = Field(
        default=0, description="Art-Net universe less patch universe; -1 suits QLC+."
    )
    ddp_first_channel: Channel = Field(default=1, description="The channel that DDP offset 0 means.")
    merge: Annotated[Literal["htp", "ltp"], Word] = Field(
        default="htp", description="How sources of equal priority mix."
    )
    artnet_priority: Annotated[int, Field(ge=0, le=MAX_PRIORITY), Whole] = Field(
        default=100, description="The sACN priority that Art-Net and DDP count as."
    )
    sync_loss: Annotated[Literal["standard", "free"], Word] = Field(
        default="standard", description='When sACN sync stops: do as the sender asks, or always run "free".'
    )
    remote_control: Flag = Field(default=False, description="Obey ArtAddress commands beyond locate.")


class Web(Table):
    listen: Annotated[str, Word] = Field(default="127.0.0.1:8080", description="Address and port of the web page.")

    @field_validator("listen")
    @classmethod
    def _address_and_port(cls, listen: str) -> str:
        host, _, port = listen.rpartition(":")
        try:
            if host != "localhost":
                ipaddress.ip_address(host.strip("[]"))
            if not (port.isascii() and port.isdigit() and int(port) <= 65535):
                raise ValueError
        except ValueError:
            raise ValueError('Write an IP address and a port, such as "0.0.0.0:8080".') from None
        return listen

    @property
    def host(self) -> str:
        host = self.listen.rpartition(":")[0].strip("[]")
        return "127.0.0.1" if host == "localhost" else host

    @property
    def port(self) -> int:
        return int(self.listen.rpartition(":")[2])


class Slot(Table):
    universe: Universe
    address: Address = 1


class Supply(Table):
    name: Text
    max_current_a: Amps = Field(description="The most that its outputs may draw together.")


class OwnTiming(Table):
    zero_ns: PulseWindow = Field(description="Window for the pulse of a 0.")
    one_ns: PulseWindow = Field(description="Window for the pulse of a 1.")
    period_ns: Annotated[int, Field(ge=500, le=5000), Whole] = Field(description="Nominal length of a bit.")
    reset_us: Annotated[int, Field(ge=1, le=5000), Whole] = Field(default=300, description="Shortest reset.")
    inverted: Flag | None = Field(default=None, description="The line idles high. Default: as the chip.")


class Shading(Table):
    """Colour keys. A segment's replace its output's."""

    brightness: Fraction | None = Field(default=None, description="0 to 1. Default 1.")
    gamma: Annotated[float, Field(ge=0.2, le=5), Number] | None = Field(default=None, description="Default 1.")
    white_balance: PerColour | None = Field(default=None, description="A factor from 0 to 1 for each colour.")

    @field_validator("white_balance")
    @classmethod
    def _factors(cls, factors: dict[str, float] | None) -> dict[str, float] | None:
        if factors and not all(0 <= factor <= 1 for factor in factors.values()):
            raise ValueError("Write factors from 0 to 1, such as { r = 1, g = 0.9, b = 0.8 }.")
        return factors


class Addressed(Table):
    """Where a picture lies among the slots and channels. A segment on a canvas has the canvas's."""

    universe: Universe | None = Field(default=None, description="Default: where the previous segment ended.")
    address: Address | None = Field(default=None, description="First slot, from 1.")
    channel: Channel | None = Field(
        default=None, description="First channel in DDP and show files, from 1. Default: follows on."
    )
    layout: Annotated[str, Word] | None = Field(default=None, description="The console's slots for each pixel.")
    packing: Annotated[Literal["pixels", "channels", "rows"], Word] = Field(
        default="pixels", description="What is kept whole at the end of a universe."
    )
    universe_size: Address = Field(default=SLOTS, description="Slots used in each universe.")

    @field_validator("layout")
    @classmethod
    def _layout(cls, layout: str | None) -> str | None:
        if layout is not None and (base := layout.removesuffix("16")) != "mono" and not _is_colour_order(base):
            raise ValueError('Write the colours in the console\'s order, such as "grb", "rgbw" or "rgb16", or "mono".')
        return layout


class Canvas(Addressed):
    name: Text = Field(description="What its segments give as their canvas.")
    width: Count = Field(description="Cells from left to right.")
    height: Count = Field(description="Cells from top to bottom.")


class Segment(Addressed, Shading):
    name: Text | None = Field(default=None, description="A label for the address sheet.")
    pixels: Count | None = Field(default=None, description="Chips lit. Default: width x height, or the length of map.")
    width: Count | None = Field(default=None, description="A panel's chips from left to right.")
    height: Count | None = Field(default=None, description="A panel's chips from top to bottom.")
    start: Annotated[Literal["top-left", "top-right", "bottom-left", "bottom-right"], Word] = Field(
        default="top-left", description="The corner of a panel's first chip, seen from the front."
    )
    direction: Annotated[Literal["rows", "columns"], Word] = Field(
        default="rows", description="The way that a panel's wire runs."
    )
    canvas: Text | None = Field(default=None, description="The name of the [[canvas]] that it shows a part of.")
    x: Offset = Field(default=0, description="Its leftmost cell on the canvas, from 0.")
    y: Offset = Field(default=0, description="Its top cell on the canvas, from 0.")
    white: Annotated[Literal["off", "extract", "add"], Word] = Field(
        default="off", description="How an RGB layout lights an RGBW chip's white."
    )
    skip: Offset = Field(default=0, description="Dark chips before this segment.")
    reverse: Flag = Field(default=False, description="The console's first pixel is at the far end.")
    row_length: Count | None = Field(default=None, description="Chips in each row of a matrix.")
    snake: Flag = Field(default=False, description="Every second row or column runs backwards.")
    group: Count = Field(default=1, description="Chips for each console pixel.")
    map: (
        Annotated[
            list[Annotated[int, Field(ge=-1, lt=MAX_PIXELS), Whole]],
            Field(min_length=1, max_length=MAX_OUTPUT_PIXELS, fail_fast=True),
        ]
        | None
    ) = Field(default=None, description="The console pixel for each chip, from 0; -1 is dark.")
    dimmer: Slot | None = Field(default=None, description="A master slot for the segment.")
    current_ma: PerColour | None = Field(default=None, description="TM1903: the current for these chips.")
    mode: Annotated[Literal["pwm", "constant"], Word] = Field(
        default="pwm", description='TM1903: "constant" holds these chips on.'
    )


class Output(Shading):
    name: Text = Field(description="Also the wire's name in a VCD file.")
    chip: Annotated[str, Word] = Field(
        default=CUSTOM_CHIP, description="See `pixelbridge chips`.", json_schema_extra={"enum": [*CHIPS, CUSTOM_CHIP]}
    )
    driver: Annotated[Literal["pwm", "pcm", "spi", "pio", "dpi"], Word] | None = Field(
        default=None, description="Default: the best for board, pin and chip."
    )
    gpio: Annotated[int, Field(ge=0, le=GPIO_PINS - 1), Whole] | None = Field(
        default=None, description="GPIO number, not header pin. Default: the driver's usual pin."
    )
    order: Annotated[str, Word] | None = Field(
        default=None, description="Colour order on the wire. Default: the chip's."
    )
    inverting_buffer: Flag = Field(default=False, description="The level shifter inverts.")
    timing: OwnTiming | None = Field(default=None, description="Pulse windows for a chip with no profile.")
    clock_hz: Annotated[int, Field(ge=100_000, le=25_000_000), Whole] | None = Field(
        default=None, description="For a chip with a clock pin."
    )
    current_ma: PerColour | None = Field(default=None, description="Current for each colour of a pixel. Default 20.")
    current_from: Slot | None = Field(
        default=None, description="One slot for each colour that dims the chip's current."
    )
    idle_ma: Annotated[float, Field(ge=0, le=100), Number] = Field(default=0, description="What a dark pixel draws.")
    max_current_a: Amps | None = Field(default=None, description="The most that this output may draw.")
    supply: Text | None = Field(default=None, description="The name of a shared [[supply]].")
    dither: Flag = Field(default=False, description="Shows levels between two steps, using spare refreshes.")
    on_loss: Annotated[str, Word] = Field(
        default="hold", description='"hold", "black", "fade" or a colour such as "#402000".'
    )
    loss_delay_s: Seconds = Field(default=0, description="How long the look holds before on_loss.")
    fade_s: Seconds = Field(default=2, description='How long on_loss = "fade" takes.')
    segment: list[Segment] = Field(min_length=1, max_length=MAX_SEGMENTS)

    @field_validator("name")
    @classmethod
    def _no_colon(cls, name: str) -> str:
        if ":" in name:
            raise ValueError("Leave out the colon.")
        return name

    @field_validator("chip")
    @classmethod
    def _known_chip(cls, chip: str) -> str:
        if chip not in CHIPS and chip != CUSTOM_CHIP:
            raise ValueError(f"There is no such chip. {suggest(chip, CHIPS)}")
        return chip

    @field_validator("order")
    @classmethod
    def _order(cls, order: str | None) -> str | None:
        if order is not None and not _is_colour_order(order):
            raise ValueError('Write each colour once, such as "grb" or "wrgb".')
        return order

    @field_validator("on_loss")
    @classmethod
    def _on_loss(cls, action: str) -> str:
        if not re.fullmatch(r"hold|black|fade|#[0-9a-f]{6}([0-9a-f]{2})?", action):
            raise ValueError('Write "hold", "black", "fade" or a colour such as "#402000".')
        return action


class Patch(Table):
    """A pixelbridge patch file."""

    version: Annotated[Literal[1], Whole] = Field(default=1, description="The format version.")
    node: Node = Node()
    input: Input = Input()
    web: Web | None = Field(default=None, description="No table, no server.")
    supply: list[Supply] = Field(default=[], max_length=MAX_OUTPUTS)
    canvas: list[Canvas] = Field(default=[], max_length=MAX_SEGMENTS)
    output: list[Output] = Field(min_length=1, max_length=MAX_OUTPUTS)

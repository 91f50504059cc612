"""Where a segment's console pixels lie among the universes."""

from pixelbridge._limits import MAX_UNIVERSES, SLOTS
from pixelbridge.config.schema import Segment, Slot
from pixelbridge.errors import KeyFault
from pixelbridge.patch.plan import SlotRange, SlotRun


def lay_out(segment: Segment, slots_per_pixel: int, pixels: int, previous: SlotRun | None) -> SlotRange:
    universe, address = _start(segment, previous)
    unit = _unsplit_slots(segment, slots_per_pixel)
    size, slots = segment.universe_size, pixels * slots_per_pixel
    room = max(0, size - address + 1)
    if room < min(slots, unit):
        universe, address, room = universe + 1, 1, size
    if slots <= room:
        return SlotRange(universe, address, slots)
    first, middle = room - room % unit, size - size % unit
    # The last universe may hold more than a middle one: a short last row needs less room than a whole row.
    middle_runs = max(0, -(-(slots - first - size) // middle))
    if middle_runs + 2 > MAX_UNIVERSES:
        raise KeyFault(("pixels",), f"They take more than {MAX_UNIVERSES} universes, the limit. Use fewer.")
    last = slots - first - middle_runs * middle
    return SlotRange(universe, address, first, middle_runs, middle if middle_runs else 0, last)


def control_run(slot: Slot | None, slots: int, key: str) -> SlotRun | None:
    if slot is None:
        return None
    run = SlotRun(slot.universe, slot.address, slots)
    if run.last > SLOTS:
        raise KeyFault(
            (key,), f"Its {slots} slots pass the end of the universe. Use address {SLOTS + 1 - slots} or less."
        )
    return run


def _start(segment: Segment, previous: SlotRun | None) -> tuple[int, int]:
    if segment.universe is None:
        if previous is None:
            raise KeyFault(("universe",), "The first segment has none to follow on from. Add universe = 1, say.")
        if segment.address is not None:
            raise KeyFault(("address",), "An address needs its universe. Add universe, or remove address.")
        return previous.universe, previous.last + 1
    address = segment.address or 1
    if address > segment.universe_size:
        raise KeyFault(("address",), f"It lies past universe_size. Use {segment.universe_size} or less.")
    return segment.universe, address


def _unsplit_slots(segment: Segment, slots_per_pixel: int) -> int:
    if segment.packing == "channels":
        return 1
    key, thing, slots = "universe_size", "pixel", slots_per_pixel
    if segment.packing == "rows":
        if segment.row_length is None:
            raise KeyFault(("packing",), "Packing by rows needs row_length, the number of chips in each. Add it.")
        if segment.row_length % segment.group:
            raise KeyFault(("group",), "A group would span two rows. Use a group that divides row_length.")
        key, thing, slots = "row_length", "row", slots_per_pixel * segment.row_length // segment.group
    if slots > segment.universe_size:
        message = f'A {thing} takes {slots} slots and a universe has {segment.universe_size}. Use packing = "channels".'
        raise KeyFault((key,), message)
    return slots

"""Builds the flat tables that the renderer runs, once for each load of a patch."""

from libc.math cimport pow
from libc.stdint cimport uint8_t, uint16_t

from pixelbridge._native cimport address_of, reserve

from array import array
from weakref import WeakValueDictionary

from pixelbridge.patch.plan import White

cdef enum:
    SHORTEST_WORTHWHILE_COPY = 12

cdef object curves = WeakValueDictionary()


def curve(double gamma, int levels):
    """16-bit light for each console level. Tables share a curve for as long as any of them holds it."""
    table = curves.get((gamma, levels))
    if table is not None:
        return table
    table = array("H", bytes(2 * levels))
    cdef uint16_t *entries = <uint16_t *>address_of(table)
    cdef int level
    for level in range(levels):
        entries[level] = <uint16_t>(65535 * pow(level / (levels - 1.0), gamma) + 0.5)
    curves[gamma, levels] = table
    return table


cdef int cell_of(object run, dict pages) except -1:
    return (pages[run.universe] << PAGE_BITS) + run.address - 1


cdef int build_part(Part *part, object segment, object plan, dict pages, list memory) except -1:
    part.first_chip = segment.first_chip
    part.pixels = segment.pixels
    part.slots_per_pixel = segment.slots_per_pixel
    part.wide = segment.slots_per_colour == 2
    part.white = segment.white
    part.dimmer = cell_of(segment.dimmer, pages) if segment.dimmer else ABSENT
    for index, colour in enumerate("rgbw"):
        place = segment.layout.find("m" if segment.layout == "m" and colour != "w" else colour)
        part.places[index] = ABSENT if place < 0 else place * segment.slots_per_colour
        part.gains[index] = round(65536 * segment.gains[index])
    table = curve(segment.gamma, 65536 if part.wide else 256)
    memory.append(table)
    part.curve = <uint16_t *>address_of(table)
    find_cells(part, segment, pages, memory)

    has_options = segment.gamma != 1 or min(segment.gains) != 1 or part.dimmer != ABSENT
    by_byte = segment.white == White.OFF and not part.wide and plan.chip.colour_bytes == 1
    # A lookup is made anew whenever the dimmer moves, which only a long segment repays.
    if not by_byte or (has_options and plan.dither) or (part.dimmer != ABSENT and part.pixels < 256):
        part.method = SHADE
        return 0
    find_sources(part, plan.chip.order, memory)
    if has_options:
        part.lookup = <uint8_t *>reserve(memory, 4 * 256)
        part.lookup_dimmer = ABSENT
    return 0


cdef find_cells(Part *part, segment, dict pages, list memory):
    cdef const int *pixel_of = <int *>address_of(segment.console_pixel_of_chip)
    cdef int chip, slot, offset, width = part.slots_per_pixel
    cdef int start = 0, stop = 0, shift = 0  # the offsets in the universe last looked up, and from them to cells
    runs = segment.runs
    part.cells = <int *>reserve(memory, sizeof(int) * part.pixels * width)  # all DARK
    for chip in range(part.pixels):
        if pixel_of[chip] < 0:
            continue
        for slot in range(width):
            offset = pixel_of[chip] * width + slot
            if not start <= offset < stop:
                run = runs.rest_of_run(offset)
                start, stop, shift = offset + 1 - run.address, offset + run.slots, cell_of(run, pages) - offset
            part.cells[chip * width + slot] = offset + shift


cdef find_sources(Part *part, str order, list memory):
    cdef int colours = len(order), size = part.pixels * colours
    cdef int chip, place, index, position, cell, count = 0
    part.sources = <int *>reserve(memory, sizeof(int) * size)
    for position in range(colours):
        place = part.places["rgbw".index(order[position])]
        part.shifts[position] = 0 if place == ABSENT or part.slots_per_pixel != colours else place - position
        for chip in range(part.pixels):
            index = chip * colours + position
            part.sources[index] = DARK if place == ABSENT else part.cells[chip * part.slots_per_pixel + place]

    cdef int most = size // SHORTEST_WORTHWHILE_COPY + 1
    part.stretches = <Stretch *>reserve(memory, sizeof(Stretch) * most)
    part.method = GATHER
    for index in range(size):
        cell = part.sources[index] - part.shifts[index % colours]
        if index == 0 or cell != part.stretches[count - 1].cell + part.stretches[count - 1].size:
            if count == most:
                return
            part.stretches[count].cell = cell
            count += 1
        part.stretches[count - 1].size += 1
    part.stretch_count = count
    part.method = REORDER if part.shifts[0] or part.shifts[1] or part.shifts[2] else COPY

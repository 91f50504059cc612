from libc.stdint cimport uint8_t


cdef enum:
    CONSTANT_SWITCH = 4  # 0 turns constant mode off
    OWN_CURRENT_SWITCH = 5  # 0 gives every LED the least current that any LED of the strip has
    TRIM_SIZE = 6

# What can lower the patch's currents while running: a level for each colour in wire order, from 0 for the chip's
# least current to 255 for the patch's, and then the two switches. A lower entry never draws more.
cdef struct Trim:
    uint8_t levels[TRIM_SIZE]

cdef struct Run:
    int pixels
    bint constant
    uint8_t codes[4]
    uint8_t least_code  # of any colour in any of the strip's runs


cdef inline int trimmed_code(const Run *run, const Trim *trim, int colour) noexcept nogil:
    cdef int code = run.codes[colour] if trim.levels[OWN_CURRENT_SWITCH] else run.least_code
    return code * trim.levels[colour] // 255


cdef inline int read_runs(object runs, Run *out) except -1:
    least_code = min([min(run.codes) for run in runs])
    for wanted in runs:
        out.pixels = wanted.pixels
        out.constant = wanted.constant
        for colour, code in enumerate(wanted.codes):
            out.codes[colour] = code
        out.least_code = least_code
        out += 1
    return len(runs)


cdef class ChipFrame:
    cdef list memory
    cdef int framing
    cdef int pixels
    cdef int pixel_bytes
    cdef Run *runs
    cdef int run_count
    cdef bint has_current_commands

    cdef void write_colours(self, const uint8_t *colours, const Trim *trim, uint8_t *frame) noexcept nogil
    cdef void write_currents(self, const Trim *trim, uint8_t *frame) noexcept nogil

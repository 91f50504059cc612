"""Counts and averages the widths on a wire. Edges come in blocks, cut anywhere.

A reading is the true width rounded down or up to whole samples, by where the pulse starts between two samples:
its phase. The mean of many readings is as near to the true width as their phases are to being evenly spread.
They are not spread where the bit period is a simple fraction of the sample period, so the phases are kept too.
"""

from cpython cimport array
from libc.math cimport fabs, floor, round, sqrt
from libc.stdint cimport int64_t
from libc.string cimport memset

from pixelbridge.virtual._times cimport times_of

cdef enum:
    LONGEST_COUNTED_NS = 8192
    MOST_LONGER_KEPT = 1000
    PHASE_BINS = 64
    RUN_EDGES = 1 << 15
    ZERO = 0
    REST = 2
    PERIOD = 4
    KIND_COUNT = 5

KINDS = ("zero", "one", "zero_rest", "one_rest", "period")


cdef class Stretches:
    """How long a wire stays at each level. `pauses` counts, for each level, the stretches of `pause_ns` or more."""

    cdef int64_t counts[2][LONGEST_COUNTED_NS]
    cdef readonly int64_t pauses[2]
    cdef readonly set longer_ns  # some of those too long to count
    cdef readonly list first_edges_ns  # up to three
    cdef readonly int64_t last_edge_ns
    cdef int64_t pause_ns
    cdef readonly int level

    def __init__(self, bint level, int64_t start_ns, int64_t pause_ns):
        self.level = level
        self.last_edge_ns = start_ns
        self.pause_ns = pause_ns
        self.longer_ns = set()
        self.first_edges_ns = []

    def feed(self, array.array edges not None):
        cdef const long long* times_ns = times_of(edges)
        cdef int64_t length_ns
        cdef Py_ssize_t index
        for index in range(len(edges)):
            length_ns = times_ns[index] - self.last_edge_ns
            self.pauses[self.level] += length_ns >= self.pause_ns
            # The stretch before the first edge began before the capture did.
            if index or self.first_edges_ns:
                if 0 <= length_ns < LONGEST_COUNTED_NS:
                    self.counts[self.level][length_ns] += 1
                elif len(self.longer_ns) < MOST_LONGER_KEPT:
                    self.longer_ns.add(length_ns)
            self.last_edge_ns = times_ns[index]
            self.level ^= 1
        self.first_edges_ns += edges[:3 - len(self.first_edges_ns)]

    def finish(self, int64_t end_ns):
        self.pauses[self.level] += end_ns - self.last_edge_ns >= self.pause_ns

    def lengths_ns(self, bint level):
        """How often the wire stayed at this level for each length, up to 8 us."""
        cdef int ns
        return {ns: self.counts[level][ns] for ns in range(LONGEST_COUNTED_NS) if self.counts[level][ns]}


cdef struct Sums:
    int64_t count
    int64_t total_ns
    int64_t least_ns
    int64_t most_ns
    int64_t last_ns
    int64_t changes  # readings that are a sample from the one before
    int64_t runs
    int64_t locked_runs  # in which every pulse may have the same phase
    double unswept  # readings that a slow drift of the phase may have biased
    int64_t phases[PHASE_BINS]


cdef inline void add(Sums* sums, int64_t width_ns, double sample_ns) noexcept:
    if not sums.count:
        sums.least_ns = sums.most_ns = sums.last_ns = width_ns
    sums.count += 1
    sums.total_ns += width_ns
    sums.least_ns = min(sums.least_ns, width_ns)
    sums.most_ns = max(sums.most_ns, width_ns)
    sums.changes += 2 * fabs(<double>(width_ns - sums.last_ns)) > sample_ns
    sums.last_ns = width_ns


cdef double error_samples(const Sums* sums, bint is_period) noexcept:
    """How far the mean reading may be from the true mean."""
    if is_period:
        return <double>sums.runs / sums.count  # periods add up to a run's length, which is read to a sample
    # Kuiper's distance of the phases from an even spread bounds the error.
    cdef double excess = 0, lowest = 0, highest = 0
    cdef int index
    for index in range(PHASE_BINS):
        excess += <double>sums.phases[index] / sums.count - 1.0 / PHASE_BINS
        lowest, highest = min(lowest, excess), max(highest, excess)
    cdef double error = highest - lowest + 1.0 / PHASE_BINS + sums.unswept / sums.count
    # Each locked run has a phase of its own, if the readings change. This is three standard errors.
    if 2 * sums.locked_runs > sums.runs and sums.changes:
        error = min(error, 1.5 / sqrt(<double>min(sums.changes, sums.runs)))
    # A tenth more allows for a sender whose periods are not all alike.
    return min(1.0, error + 0.1)


cdef double simplest_fraction(double value, double tolerance) noexcept:
    cdef int denominator = 1
    while fabs(value * denominator - round(value * denominator)) > tolerance * denominator:
        denominator += 1
    return round(value * denominator) / denominator


cdef class Meter:
    """Averages each kind of width, over the capture and over each run of bits. The first edge starts a pulse.

    `windows` has the limits of each of KINDS, or None. `worst_run` tells of the run most surely outside them.
    """

    cdef double sample_ns
    cdef int64_t one_above_ns
    cdef int64_t gap_ns
    cdef double limits_ns[KIND_COUNT][2]
    cdef double worst_ns[KIND_COUNT]
    cdef list worst
    cdef Sums whole[KIND_COUNT]
    cdef Sums run[KIND_COUNT]
    cdef int64_t edges_ns[RUN_EDGES]
    cdef int held

    def __init__(self, windows, double sample_ns, int64_t one_above_ns, int64_t gap_ns):
        self.sample_ns = sample_ns
        self.one_above_ns = one_above_ns
        self.gap_ns = gap_ns
        self.worst = [None] * KIND_COUNT
        for kind in range(KIND_COUNT):
            self.limits_ns[kind][0], self.limits_ns[kind][1] = windows[kind] or (0, gap_ns)

    def feed(self, array.array edges not None):
        cdef const long long* times_ns = times_of(edges)
        cdef Py_ssize_t index
        for index in range(len(edges)):
            if self.held == RUN_EDGES or (
                self.held and self.held % 2 == 0 and times_ns[index] - self.edges_ns[self.held - 2] > self.gap_ns
            ):
                self.end_run()
            self.edges_ns[self.held] = times_ns[index]
            self.held += 1

    def finish(self):
        self.end_run()

    def tally(self, int kind):
        """The count, the mean, its error, and the least and most readings, in ns; None if there was none."""
        return self.figures(self.whole, kind) if 0 <= kind < KIND_COUNT and self.whole[kind].count else None

    def worst_run(self, int kind):
        """When the run began, and its tally; None if every run may be inside the window."""
        return self.worst[kind] if 0 <= kind < KIND_COUNT else None

    cdef tuple figures(self, const Sums* tallies, int kind):
        cdef const Sums* sums = &tallies[kind]
        error_ns = error_samples(sums, kind == PERIOD) * self.sample_ns
        return sums.count, <double>sums.total_ns / sums.count, error_ns, sums.least_ns, sums.most_ns

    cdef int end_run(self) except -1:
        cdef int pulses = self.held // 2, index, kind, phase
        cdef const int64_t* edges_ns = self.edges_ns
        cdef double step = 0
        self.held = 0
        if pulses > 1:
            # The period is known to one sample over the run. Within that, assume the fewest phases.
            step = (edges_ns[2 * pulses - 2] - edges_ns[0]) / self.sample_ns / (pulses - 1)
            step = simplest_fraction(step - floor(step), 1.05 / (pulses - 1))
        memset(self.run, 0, sizeof(self.run))
        for index in range(pulses):
            phase = <int>(index * step * PHASE_BINS + 0.001) % PHASE_BINS
            kind = edges_ns[1] - edges_ns[0] > self.one_above_ns
            if edges_ns[1] - edges_ns[0] <= self.gap_ns:
                self.note(ZERO + kind, edges_ns[1] - edges_ns[0], phase)
            if index + 1 < pulses:
                self.note(REST + kind, edges_ns[2] - edges_ns[1], phase)
                self.note(PERIOD, edges_ns[2] - edges_ns[0], phase)
            edges_ns += 2
        for kind in range(KIND_COUNT):
            if self.run[kind].count:
                self.close(kind, min(step, 1 - step) * pulses)
        return 0

    cdef inline void note(self, int kind, int64_t width_ns, int phase) noexcept:
        add(&self.run[kind], width_ns, self.sample_ns)
        add(&self.whole[kind], width_ns, self.sample_ns)
        self.run[kind].phases[phase] += 1
        self.whole[kind].phases[phase] += 1

    cdef int close(self, int kind, double sweeps) except -1:
        """`sweeps` is how many times the phase went through a whole sample during the run."""
        cdef Sums* run = &self.run[kind]
        cdef Sums* whole = &self.whole[kind]
        run.runs = 1
        run.unswept = 0.25 * run.count / max(1.0, sweeps)
        whole.runs += 1
        whole.locked_runs += sweeps < 2
        whole.unswept += run.unswept
        cdef double mean_ns = <double>run.total_ns / run.count
        cdef double outside_ns = max(self.limits_ns[kind][0] - mean_ns, mean_ns - self.limits_ns[kind][1])
        outside_ns -= error_samples(run, kind == PERIOD) * self.sample_ns
        if outside_ns > self.worst_ns[kind]:
            self.worst_ns[kind] = outside_ns
            self.worst[kind] = self.edges_ns[0], self.figures(self.run, kind)
        return 0

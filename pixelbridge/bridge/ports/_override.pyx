"""Slots that one strip shows in place of the console's, with a renderer for them."""

from pixelbridge._limits cimport SLOTS
from pixelbridge.patch._render cimport Renderer
from pixelbridge.patch._tables cimport allot_snapshot


cdef class Override:
    def __init__(self, plan, is_aid=False):
        """`plan` says how the slots become colours. Under an aid, every chip gets the strip's least current."""
        self.memory = []
        self.plan = plan
        self.pages = {universe: page for page, universe in enumerate(plan.universes, 1)}
        self.renderer = Renderer(plan, self.pages)
        self.size = (len(self.pages) + 1) * SLOTS
        self.is_aid = is_aid
        allot_snapshot(&self.snapshot, len(self.pages), self.memory)

    cdef bytearray lay_out(self, universes):
        # The snapshot's pages, filled from whole universes by number.
        slots = bytearray(self.size)
        for universe, page in self.pages.items():
            memoryview(slots)[page * SLOTS:(page + 1) * SLOTS] = universes.get(universe, bytes(SLOTS))
        return slots

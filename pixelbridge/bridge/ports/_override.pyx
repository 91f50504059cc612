"""Slots that one strip shows in place of the console's, with a renderer for them."""

from pixelbridge._limits cimport SLOTS
from pixelbridge.patch._render cimport Renderer
from pixelbridge.patch._tables cimport allot_snapshot


cdef class Override:
    def __init__(self, plan, is_aid=False):
        """`plan` says how the slots of its universes, which are neighbours, become colours.

        Under an aid, every chip gets the strip's least current.
        """
        self.memory = []
        pages = {universe: page for page, universe in enumerate(plan.universes, 1)}
        self.renderer = Renderer(plan, pages)
        self.size = len(pages) * SLOTS
        self.is_aid = is_aid
        allot_snapshot(&self.snapshot, len(pages), self.memory)

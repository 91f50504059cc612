"""Time and memory of the MVR export, for a canvas and for one of ten times the pixels."""

import time
import tracemalloc

from benchmarks.results import row
from pixelbridge.export.mvr import export_rig
from tests.support.patches import output, rig_of


def _cost(height, per_pixel):
    panel = {"canvas": "wall", "width": 16, "height": height, "snake": True}
    outputs = [output({**panel, "x": 16 * each}, name=f"strip {each}", gpio=4 + each) for each in range(16)]
    rig = rig_of(*outputs, board="pi5", canvas=[{"name": "wall", "width": 256, "height": height, "universe": 1}])
    began_s = time.process_time()
    export_rig(rig, per_pixel=per_pixel)
    seconds = time.process_time() - began_s
    tracemalloc.start()
    export_rig(rig, per_pixel=per_pixel)
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return seconds, peak_mb


def measure(folder, seconds):
    for label, per_pixel in (("`export mvr`", False), ("`export mvr --per-pixel`", True)):
        (small_s, small_mb), (large_s, large_mb) = _cost(20, per_pixel), _cost(200, per_pixel)
        figures = f"{large_s:.2f} s and {large_mb:.1f} MB; a tenth {small_s:.2f} s and {small_mb:.1f} MB"
        worst = max(large_s / small_s, large_mb / small_mb)
        yield row(f"{label} of 51,200 pixels, against a tenth of them", figures, worst, at_most=12)

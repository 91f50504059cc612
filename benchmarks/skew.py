"""How far apart three bridges start a frame that one sACN sync packet releases."""

from benchmarks.results import percentile, row
from tests.bridge.inputs.multicast_rig import multicast_rig

_FRAMES_PER_SECOND = 10


def measure(folder, seconds):
    skews_us = []
    with multicast_rig(folder) as rig:
        for frame in range(max(2, round(seconds * _FRAMES_PER_SECOND))):
            _, starts_ns = rig.show((2 + frame % 250, 0, 0))
            skews_us.append((max(starts_ns) - min(starts_ns)) / 1000)
    figures = f"greatest {max(skews_us):.0f} us in {len(skews_us)} frames"
    yield row("Skew between three bridges on one sync: median", figures, percentile(skews_us, 0.5), "us")

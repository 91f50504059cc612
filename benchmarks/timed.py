"""`pixelbridge run --simulate`, noting when it calls the driver with each frame."""

import sys

from tests.support import tapped

MARK = "STARTS"
UNTIMED = "untimed"  # the name of an output whose frames are left out

if __name__ == "__main__":
    starts_ns = []

    def note(plan, start_ns, _buffer):
        if plan.strips[0].name != UNTIMED:
            starts_ns.append(start_ns)

    try:
        tapped.main(note, watched_bytes=0)
    finally:
        print(MARK, *starts_ns, file=sys.stderr)

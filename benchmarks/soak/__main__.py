"""`make soak`: the standard load with a fault every few seconds, and every frame checked. Needs root."""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmarks.footprint import resident_mb
from benchmarks.results import row
from benchmarks.soak import checker, recorded, show
from benchmarks.soak.consoles import Consoles
from benchmarks.soak.faults import Faults
from tests.bridge.inputs.witness import console_socket
from tests.outputs.standins.pi import stand_in_pi
from tests.support.netns import Namespace
from tests.support.process import RunningBridge

OWN_SHOW_MS = 450  # the soonest that a TM1814 starts its own patterns


def environment(folder):
    """The real drivers on a stand-in Pi, and a wall clock that can be moved."""
    library = folder / "wall_clock.so"
    subprocess.run(
        ["gcc", "-O2", "-shared", "-fPIC", "-o", library, Path(__file__).with_name("wall_clock.c")], check=True
    )
    variables = stand_in_pi(folder / "pi", show.BOARD)
    variables["LD_PRELOAD"] += f" {library}"
    variables["PYTHONPATH"] += f"{os.pathsep}{Path(__file__).parents[2]}"
    return {**variables, recorded.FOLDER_VARIABLE: str(folder / "frames")}


def endure(folder, began_ns, minutes, fault_s):
    """Returns the count of each fault, and (MB, descriptors) after each round of them."""
    (folder / "patch.toml").write_text(show.patch())
    counts, samples = Counter(), []
    with Namespace() as desk, Namespace() as node:
        desk.connect("desk0", "10.0.0.1/24", node, "eth0", "10.0.0.2/24")
        how = {"simulate": False, "namespace": node, "env": environment(folder), "module": recorded.__name__}
        with RunningBridge(folder / "patch.toml", **how) as bridge, console_socket(desk, "10.0.0.1") as sock:
            consoles = Consoles(sock, began_ns)
            consoles.start()
            faults, pid = Faults(folder, node, bridge, consoles, fault_s), bridge.process.pid
            try:
                while len(samples) < 3 or time.monotonic_ns() - began_ns < minutes * 60e9:
                    for fault in faults.all():
                        fault()
                        counts[fault.__name__.replace("_", " ")] += 1
                        time.sleep(fault_s / 2)
                    samples.append((resident_mb(pid), len(list(Path(f"/proc/{pid}/fd").iterdir()))))
                time.sleep(1)
            finally:
                consoles.stopping = True
                consoles.join()
            last_frame = (time.monotonic_ns() - began_ns) // show.FRAME_NS
            assert bridge.stop() == 0, bridge.log
    assert "Traceback" not in bridge.log, bridge.log
    assert not (folder / "pi/complaints").exists(), (folder / "pi/complaints").read_text()
    return counts, samples, last_frame


def report(verdict, counts, samples, last_frame):
    frames, half = verdict.frames, len(samples) // 2
    # The first round loads code and fills tables, so growth counts from the second.
    early, late = samples[1 : half + 1], samples[half + 1 :]
    early_mb, late_mb = (statistics.median(mb for mb, _ in part) for part in (early, late))
    early_fds, late_fds = (min(fds for _, fds in part) for part in (early, late))
    stuck = [name for name, frame in verdict.last_frames.items() if frame < last_frame - 40]
    yield row("Faults", f"{min(counts.values())} each of {', '.join(counts)}", counts.total(), "")
    yield row("Frames checked, over all strips", ", ".join(f"{count} {kind}" for kind, count in frames.most_common()))
    yield row("Frames with a wrong colour, current or pulse", "; ".join(verdict.wrongs), frames["wrong"], "", at_most=0)
    yield row("Frames from the backup console", "", frames["backup"], "", at_least=1)
    yield row("Outputs not following the console at the end", ", ".join(stuck), len(stuck), "", at_most=0)
    gaps_ms = verdict.tm1814_gaps_ms
    worst_s = max(gaps_ms, key=gaps_ms.get)
    figures = f"at {worst_s:.1f} s; {sum(ms > 20 for ms in gaps_ms.values())} of {len(gaps_ms)} pass the sheet's 20 ms"
    yield row("Longest TM1814 gap", figures, gaps_ms[worst_s], "ms", at_most=OWN_SHOW_MS / 2)
    yield row("Longest time between TM1903 currents", "", verdict.longest_without_currents_ns / 1e6, "ms")
    yield row("Growth in memory", f"{early_mb:.1f} MB, then {late_mb:.1f}", late_mb - early_mb, "MB", at_most=3)
    yield row("Growth in descriptors", f"{early_fds}, then {late_fds}", late_fds - early_fds, "", at_most=0)


def main():
    parser = argparse.ArgumentParser(prog="make soak", description=__doc__)
    parser.add_argument("--minutes", type=float, default=20, help="at least; three rounds of faults are the fewest")
    parser.add_argument("--fault-seconds", type=float, default=2)
    options = parser.parse_args()
    if os.geteuid():
        parser.error("private network namespaces need root: sudo make soak")
    with tempfile.TemporaryDirectory() as name, ProcessPoolExecutor(1) as pool:
        folder, began_ns = Path(name), time.monotonic_ns()
        (folder / "frames").mkdir()
        verdict = pool.submit(checker.check, folder / "frames", began_ns)
        try:
            observed = endure(folder, began_ns, options.minutes, options.fault_seconds)
            print(f"{(time.monotonic_ns() - began_ns) / 60e9:.1f} minutes\n")
        finally:
            (folder / "frames/end").touch()
        rows = list(report(verdict.result(), *observed))
    print("| Measure | Figures | Result | Target | |\n|---|---|---|---|---|", *rows, sep="\n")
    sys.exit(any("MISSED" in each for each in rows))


main()

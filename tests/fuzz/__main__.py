"""`make fuzz`: a coverage-guided run of the receiver under AddressSanitizer. Exits 1 on a finding."""

import argparse
import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

from tests.fuzz.instrument import build
from tests.fuzz.seeds import seeds

FOLDER = Path("build/fuzz")
_NEEDS = "On Debian: sudo apt install clang libclang-rt-dev llvm python3-dev"
_PACKET_PATH = [
    *["_parse", "_sequence", "_twins", "_ddp", "_merge", "_sync", "_roster", "_receiver", "_journal", "_sightings"],
    *["_rhythm", "_framer", "_local_frame", "_cues", "_handover", "_control"],
]
_FUNCTION = re.compile(r"COVERED_FUNC: hits: \d+ edges: (\d+)/(\d+) \w+_6bridge_\d+[a-z]+_\d+(_local_frame|_[a-z]+)")


def run(fuzzer, *arguments, **options):
    environment = {
        **os.environ,
        "PYTHONHOME": sys.base_prefix,
        "PYTHONPATH": str(fuzzer.parent.resolve()),
        "PYTHONMALLOC": "malloc",  # the feeds' memory comes from Python, and must have red zones too
        "ASAN_OPTIONS": "detect_leaks=0",  # Python never frees its own state
    }
    return subprocess.run([fuzzer, *arguments], env=environment, **options)


def print_coverage(fuzzer, corpus):
    report = run(fuzzer, "-runs=0", "-print_coverage=1", corpus, capture_output=True, text=True, check=True).stderr
    (FOLDER / "coverage.txt").write_text(report)
    reached, present = Counter(), Counter()
    for covered, edges, module in _FUNCTION.findall(report):
        if module in _PACKET_PATH:
            reached.update({module: int(covered), "all": int(covered)})
            present.update({module: int(edges), "all": int(edges)})
    for name in filter(present.get, [*_PACKET_PATH, "all"]):
        print(f"{name:12} {reached[name]:4} of {present[name]:4} edges  {reached[name] / present[name]:4.0%}")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("--seconds", type=int, default=180, help="how long to run, after the build (default 180)")
    parser.add_argument("--seed", type=int, default=1, help="of the mutations; 0 picks one (default 1)")
    parser.add_argument("--replay", type=lambda name: Path(name).resolve(), help="play this finding and stop")
    options = parser.parse_args()
    if options.seconds < 1:
        parser.error("--seconds must be 1 or more.")
    if options.replay and not options.replay.is_file():
        parser.error(f"There is no file {options.replay}. Name one in {FOLDER}.")
    if not shutil.which("clang"):
        parser.error(f"Fuzzing needs clang. {_NEEDS}")
    os.chdir(Path(__file__).parents[2])
    try:
        fuzzer, plain = build(FOLDER, "checked"), build(FOLDER, "plain")
    except subprocess.CalledProcessError:
        parser.error(f"The instrumented build failed. {_NEEDS}")

    if options.replay:
        return int(run(fuzzer, options.replay).returncode != 0)

    corpus, log = FOLDER / "corpus", FOLDER / "log.txt"
    corpus.mkdir(exist_ok=True)
    for name, script in seeds().items():
        (corpus / name).write_bytes(script)
    flags = [f"-max_total_time={options.seconds}", f"-seed={options.seed}", f"-artifact_prefix={FOLDER}/"]
    flags += ["-max_len=2048", "-timeout=30", "-entropic_scale_per_exec_time=1"]
    print(f"Fuzzing for {options.seconds} s. Progress is in {log}.", flush=True)
    with log.open("w") as file:
        failed = run(fuzzer, *flags, corpus, stderr=file).returncode
    text = log.read_text(errors="replace")
    if failed:
        print(*[line for line in text.splitlines() if line[:1] != "#"], sep="\n")
        print("A finding. Play the file named above again with: python -m tests.fuzz --replay FILE")
        return 1
    print_coverage(plain, corpus)
    runs, seconds = re.findall(r"Done (\d+) runs in (\d+) second", text)[-1]
    print(f"{runs} executions in {seconds} s, and no findings.")
    return 0


if __name__ == "__main__":
    sys.exit(main())

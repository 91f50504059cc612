"""Part of `make fuzz`: a coverage-guided run of the FSEQ reader with atheris. Takes libFuzzer's flags."""

import sys
from functools import cache
from pathlib import Path

from pixelbridge.shows.fseq.faults import BadShow
from pixelbridge.shows.fseq.mapping import ShowMap
from pixelbridge.shows.fseq.note import NOTE_CODE, StoredRun, pack_note
from tests.support.fseq import make_fseq
from tests.support.patches import output, rig_of
from tests.support.shows import show_of

FOLDER = Path("build/fuzz/shows")


def seeds():
    frames = [bytes([level]) * 12 for level in range(7)]
    note = {b"sp": b"x\0", NOTE_CODE: pack_note([StoredRun(0, 1, 1, 9), StoredRun(9, 2, 1, 3)])}
    extras = [{}, {"ranges": [(2, 4), (8, 8)]}, {"variables": note}]
    return [make_fseq(frames, kind, **extra) for kind in ("v1", "plain", "zstd", "zlib") for extra in extras]


@cache
def _rig():
    return rig_of(output({"universe": 1, "pixels": 200, "dimmer": {"universe": 9, "address": 1}}))


def try_show(data):
    """Returns whether it was accepted. The only fault allowed is a BadShow, and none once the check has passed."""
    try:
        show = show_of(data)
    except BadShow:
        return False
    with show:
        try:
            show.check()
        except BadShow:
            return False
        mapping, last = ShowMap(show, _rig()), show.header.frames - 1
        for index in (last, 0, last // 2, last // 2 + bool(last)):
            assert len(show.frame(index)) == show.header.frame_bytes
            assert len(mapping.slots(show.frame(index))) == 512 * len(mapping.universes)
    return True


def main():
    import atheris

    def one_input(data):
        try_show(data)

    FOLDER.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds()):
        (FOLDER / f"seed{number}").write_bytes(seed)
    _rig()
    for name, module in list(sys.modules.items()):
        if name.startswith("pixelbridge.shows.fseq."):
            for owner in [module, *(each for each in vars(module).values() if isinstance(each, type))]:
                for function in vars(owner).values():
                    if hasattr(function, "__code__") and function.__module__ == name and "._" not in name:
                        atheris.instrument_func(function)
    flags = ["-max_total_time=60", "-seed=1", "-max_len=2048", "-timeout=30", "-malloc_limit_mb=64", "-verbosity=0"]
    flags += ["-print_final_stats=1", f"-artifact_prefix={FOLDER}-"]
    atheris.Setup([sys.argv[0], *flags, *sys.argv[1:], str(FOLDER)], one_input)
    atheris.Fuzz()


if __name__ == "__main__":
    main()

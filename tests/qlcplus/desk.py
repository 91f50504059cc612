"""Real QLC+ playing a workspace to a running bridge, and what the bridge's wires then carry."""

import os
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from tests.support.datasheets import SHEETS, decode
from tests.support.needs import need_namespaces, need_program
from tests.support.netns import Namespace
from tests.support.process import RunningBridge
from tests.support.vcd import read_vcd

_PATIENCE_S = 60
_TAIL_BYTES = 1_500_000


@contextmanager
def namespace():
    need_program("qlcplus")
    need_namespaces()
    with Namespace() as made:
        yield made


@contextmanager
def qlcplus(workspace, inside, home):
    home.mkdir(mode=0o700)
    env = {"PATH": os.environ["PATH"], "HOME": home, "XDG_RUNTIME_DIR": home, "QT_QPA_PLATFORM": "offscreen"}
    command = inside.command("qlcplus", "--nowm", "--nogui", "--debug", 1, "--operate", "--open", workspace)
    with (home / "log").open("w") as log, subprocess.Popen(command, env=env, stdout=log, stderr=log) as process:
        try:
            yield
        finally:
            process.kill()


def play(workspace, patch, *, until, stage, booth=None, board="pi4"):
    """Plays until each byte string in `until` has kept reaching `stage`. Returns the wires and QLC+'s log."""
    vcd, home = patch.with_suffix(".vcd"), patch.parent / "home"
    listen = stage.command(sys.executable, Path(__file__).with_name("listen.py"), *(each.hex() for each in until))
    heard = None
    with (
        RunningBridge(patch, "--board", board, "--vcd", vcd, namespace=stage) as bridge,
        qlcplus(workspace, booth or stage, home),
    ):
        with suppress(subprocess.TimeoutExpired):
            heard = subprocess.run(listen, timeout=_PATIENCE_S, check=True)
        assert bridge.stop() == 0, bridge.log
    log = (home / "log").read_text(errors="replace")
    if not heard:
        pytest.fail(f"QLC+ never sent the look. It said:\n{log}")
    return _last_of(vcd), log


def _last_of(vcd):
    """Only the end of the recording, because pyvcd is slow."""
    text = vcd.read_bytes()
    body = text.index(b"$end\n", text.index(b"$dumpvars")) + len(b"$end\n")
    vcd.write_bytes(text[:body] + text[text.index(b"#", max(body, len(text) - _TAIL_BYTES)) :])
    return read_vcd(vcd)


def frames(chip, wire):
    """The bytes of each whole frame. The cut may fall within the first, so that is dropped."""
    idle_level, edges = wire
    first = next(at for at in range(1, len(edges)) if edges[at] - edges[at - 1] >= SHEETS[chip].reset_ns)
    return [frame.data for frame in decode(chip, idle_level, edges[first:])]


def tm1814_pixels(frame):
    """As r, g, b, w. The wire has two header words, then white first in each pixel."""
    return [(*frame[at + 1 : at + 4], frame[at]) for at in range(8, len(frame), 4)]

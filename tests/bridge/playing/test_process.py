"""The player in a real process."""

import select
import socket
import struct
import subprocess
import sys
from contextlib import closing

from benchmarks import page
from pixelbridge.bridge.live import Bridge
from pixelbridge.bridge.playing import playback
from pixelbridge.virtual.strips import Strips
from tests.support.building import numbered, put_show
from tests.support.changing import change
from tests.support.needs import need_namespaces
from tests.support.netns import Namespace
from tests.support.packets import fpp_sync
from tests.support.patches import output, patch_text, rig_of
from tests.support.process import RunningBridge, own_loopback_address, wait_until

GROUP = "239.70.80.80", 32320
QUESTION = b"FPPD" + struct.pack("<BHBB", 4, 294, 3, 1) + bytes(292)
WITHOUT_PLAYBACK = """
import sys, threading
from pathlib import Path
from pixelbridge.bridge.live import Bridge
from pixelbridge.bridge.service import Service
import pixelbridge.web.server
from tests.support.patches import output, rig_of
from tests.support.process import own_loopback_address
bridge = Bridge(rig_of(output()), simulate=True, address=own_loopback_address(), patch_path=Path("patch.toml"))
Service(bridge, None).status()
print(*sys.modules, *(thread.name for thread in threading.enumerate()))
bridge.close()
"""


def test_a_patch_with_no_playback_loads_and_starts_nothing_for_shows(pytestconfig):
    names = subprocess.check_output([sys.executable, "-c", WITHOUT_PLAYBACK], text=True, cwd=pytestconfig.rootpath)
    assert "receiver" in names.split()
    assert [name for name in names.split() if name.startswith(("pixelbridge.shows", "player"))] == []


def test_neither_a_start_nor_new_addresses_give_a_black_frame(tmp_path, monkeypatch):
    monkeypatch.setattr(playback, "_FIRST_FRAME_S", 30)
    put_show(tmp_path, "look", numbered(8, 1))
    rig, firsts = rig_of(output(), playback={"default": "look"}), []
    strips = Strips(rig.ports, lambda name, chain, time_ns: firsts.append(chain.pixels[0]))
    keys = {"address": own_loopback_address(), "watcher": strips.add, "patch_path": tmp_path / "patch.toml"}
    with closing(Bridge(rig, simulate=True, **keys)) as bridge:
        for universe in range(2, 8):
            wait_until(lambda: bridge.watch() or firsts)
            change(bridge, output(universe=universe), playback={"default": "look"})
    assert set(firsts) == {(8, 0, 0)}


def test_an_fpp_player_is_answered_once_and_followed_by_multicast(tmp_path):
    need_namespaces()
    put_show(tmp_path, "gala", numbered(8, 4000))
    patch = tmp_path / "patch.toml"
    patch.write_text(patch_text(output(), playback={"follow_fpp": True}, web={"listen": "127.0.0.1:8080"}))
    with Namespace() as stage, Namespace() as booth:
        stage.connect("eth0", "10.9.0.1/24", booth, "eth0", "10.9.0.2/24")
        with RunningBridge(patch, namespace=stage), booth.socket() as player:
            player.bind(("10.9.0.2", GROUP[1]))
            player.settimeout(30)

            def playing(action, *place):
                player.sendto(fpp_sync(action, "gala.fseq", *place), GROUP)
                return page.status(stage)["playback"]

            status = wait_until(lambda: (found := playing(2, 2400, 60.0))["show"] and found)
            assert (status["reason"], status["fpp_player"]) == ("fpp", "10.9.0.2") and status["position_s"] >= 60
            for _ in range(20):
                player.sendto(QUESTION, GROUP)
            reply, sender = player.recvfrom(2000)
            assert (sender[0], len(reply), reply[15:19]) == ("10.9.0.1", 301, socket.inet_aton("10.9.0.1"))
            wait_until(lambda: not playing(1)["show"])
            player.setblocking(False)
            more = 0
            while select.select([player], [], [], 0)[0]:
                more += bool(player.recv(2000))
            assert more < 10

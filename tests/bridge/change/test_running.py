"""Changes of patch in a process of its own: signals, systemd's watchdog and a slow card."""

import http.client
import re
import select
import socket
import threading
import urllib.request
from contextlib import closing

from tests.support.patches import output, patch_text
from tests.support.process import RunningBridge, own_loopback_address, wait_until

SLOW_CARD = """
import os, pathlib, time
from pixelbridge.cli.main import main

def fsync(fd):
    os.write(2, b"The card is busy.\\n")
    while pathlib.Path(os.environ["BUSY"]).exists():
        time.sleep(0.02)

os.fsync = fsync
main()
"""


def test_a_huge_number_is_refused_at_a_reload_and_at_a_start(tmp_path):
    path = tmp_path / "patch.toml"
    path.write_text(patch_text(output(pixels=5)))
    with RunningBridge(path) as bridge:
        assert bridge.reload()
        path.write_text(patch_text(output()).replace("version = 1", "version = 0x" + "f" * 5000))
        assert not bridge.reload()
        assert bridge.stop() == 0
    with RunningBridge(path) as bridge:
        assert "Running the last good copy" in bridge.log
        assert "5 pixels" in bridge.log


def test_the_watchdog_and_a_blackout_go_on_while_a_save_waits_for_the_card(tmp_path):
    path, busy, replies = tmp_path / "patch.toml", tmp_path / "busy", []
    web = {"listen": f"{own_loopback_address()}:0"}
    path.write_text(patch_text(output(), web=web))
    (tmp_path / "slow_card.py").write_text(SLOW_CARD)
    busy.touch()
    env = {"NOTIFY_SOCKET": str(tmp_path / "notify"), "BUSY": str(busy), "PYTHONPATH": str(tmp_path)}

    def put(route, body, headers):
        with closing(http.client.HTTPConnection(re.search(r"http://(.*)/", bridge.log)[1], timeout=60)) as client:
            client.request("PUT", route, body, headers)
            replies.append((route, client.getresponse().status))

    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(env["NOTIFY_SOCKET"])
        with RunningBridge(path, env=env, module="slow_card") as bridge:
            text = patch_text(output(pixels=4), web=web)
            threading.Thread(target=put, args=["/api/patch", text, {"If-Match": "*"}]).start()
            try:
                bridge.wait_for_log("The card is busy")
                put("/api/override", '{"pattern": "blackout"}', {"Content-Type": "application/json"})
                assert urllib.request.urlopen(re.search(r"http://.*/", bridge.log)[0] + "metrics", timeout=30).read()
                while select.select([systemd], [], [], 0)[0]:
                    systemd.recv(100)
                systemd.settimeout(30)
                assert [systemd.recv(100) for _ in range(2)] == [b"WATCHDOG=1"] * 2
            finally:
                busy.unlink()
            wait_until(lambda: len(replies) == 2)

    assert replies == [("/api/override", 200), ("/api/patch", 200)]

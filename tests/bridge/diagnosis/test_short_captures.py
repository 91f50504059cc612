"""`replay` says what is wrong with a capture, however short that is."""

import pytest

from pixelbridge.virtual import playback
from pixelbridge.virtual.capture import Datagram
from tests.bridge.scene import RED
from tests.support.packets import TERMINATED, artdmx, port_of, sacn
from tests.support.patches import output, rig_of
from tests.support.stage import MS

CASES = {
    "one packet": ("tm1804", [artdmx(0, RED)], "Try artnet_offset = -1"),
    "one packet outside the slots": ("tm1804", [artdmx(1, bytes(99) + bytes(RED))], "address = 100"),
    "one padded packet of RGB": ("tm1814", [sacn(1, bytes(RED * 10).ljust(512, b"\0"))], "seems to be sent RGB"),
    "half a second, terminated": (
        "tm1804",
        [sacn(7, RED, frame, options=TERMINATED * (frame == 20)) for frame in range(21)],
        "universe = 7",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_short_capture_gets_its_diagnosis(case, log, monkeypatch, tmp_path):
    chip, packets, words = CASES[case]
    datagrams = [
        Datagram(time_ns=25 * MS * index, source=1, port=port_of(packet), payload=packet)
        for index, packet in enumerate(packets)
    ]
    monkeypatch.setattr(playback, "read_capture", lambda _: datagrams)
    playback.play_capture(rig_of(output(chip=chip, pixels=10)), tmp_path, 200 * MS, None)
    assert log.text.count(words) == 1

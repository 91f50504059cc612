"""`replay` with shows: as its input, beside the patch, and as its output."""

import json
import os
import struct
from datetime import UTC, datetime

from pixelbridge.shows.fseq.reader import Show
from pixelbridge.virtual.playback import play_show
from tests.support.building import numbered, put_show
from tests.support.datasheets import decode
from tests.support.fseq import read_fseq
from tests.support.needs import need_shared
from tests.support.packets import artdmx, fpp_sync
from tests.support.patches import output, patch_text, pixels_of, rig_of
from tests.support.process import pixelbridge
from tests.support.vcd import read_vcd

EVENING_S = int(datetime(2027, 1, 1, 18, tzinfo=UTC).timestamp())


def capture(path, *datagrams):
    """A pcap of raw IP, from (seconds after 18:00, UDP port, payload)."""
    data = struct.pack("<I2H4I", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 101)
    for seconds, port, payload in datagrams:
        udp = struct.pack(">4H", 40000, port, 8 + len(payload), 0) + payload
        packet = struct.pack(">2B3H2BH2I", 0x45, 0, 20 + len(udp), 0, 0, 64, 17, 0, 0x0A000001, 1) + udp
        data += (
            struct.pack("<4I", *divmod(EVENING_S * 10**6 + round(seconds * 1e6), 10**6), *[len(packet)] * 2) + packet
        )
    path.write_bytes(data)
    return path


def replay(folder, given, *options, **tables):
    (folder / "patch.toml").write_text(patch_text(output(pixels=1), **tables))
    return pixelbridge("replay", folder / "patch.toml", given, "--json", *options)


def last_pixel(result):
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)["outputs"][0]["pixels"][0]


def test_a_show_plays_once_from_time_0_and_holds(tmp_path):
    (tmp_path / "a.fseq").write_bytes(numbered(5))
    options = "--tail", 2, "--vcd", tmp_path / "wire.vcd"
    assert last_pixel(replay(tmp_path, tmp_path / "a.fseq", *options, playback={"default": "white"})) == [5, 9, 0]
    frames = decode("tm1804", *read_vcd(tmp_path / "wire.vcd")["strip"])
    assert [frame.data for frame in frames[:10]] == [bytes([5, index, 0]) for index in range(10)]
    assert [round(frame.start_ns / 25e6) for frame in frames[:10]] == list(range(10))


def test_a_damaged_show_is_refused_with_its_cause(tmp_path):
    (tmp_path / "a.fseq").write_bytes(numbered(5)[:-4])
    result = replay(tmp_path, tmp_path / "a.fseq")
    assert result.returncode == 2 and "a.fseq: The show is cut short" in result.stderr


def test_real_shows_end_on_their_last_frames():
    for path in sorted(need_shared("files/fseq").glob("*/show.fseq")):
        with Show.open(path) as show:
            first, last = show.header.ranges[0], show.frame(show.header.frames - 1)
        pixels = min(4, len(first) // 3)
        rig = rig_of(output({"universe": 1, "pixels": pixels, "channel": first.start + 1}))
        if show.header.frames <= 3000:
            assert play_show(rig, path, 0, None).chains["strip"].pixels == pixels_of(last[: 3 * pixels]), path


def test_the_timetable_runs_on_the_captures_clock(tmp_path):
    put_show(tmp_path, "evening", numbered(5, 200))
    given = capture(tmp_path / "c.pcap", (-1, 53, b"other traffic"))
    tables = {"playback": {"default": "red", "timezone": "UTC"}, "schedule": [{"show": "evening", "from": "18:00"}]}
    assert last_pixel(replay(tmp_path, given, "--tail", 0.5, **tables)) == [255, 0, 0]
    assert last_pixel(replay(tmp_path, given, "--tail", 3.01, **tables)) == [5, 80, 0]


def test_a_captured_fpp_player_is_followed(tmp_path):
    put_show(tmp_path, "gala", numbered(5, 200))
    given = capture(tmp_path / "c.pcap", (0, 32320, fpp_sync(2, "gala.fseq", 80, 2.0)))
    assert last_pixel(replay(tmp_path, given, "--tail", 0.51, playback={"follow_fpp": True})) == [5, 100, 0]


def test_a_capture_is_recorded_frame_for_frame(tmp_path):
    looks = [bytes([index, 1, 2]) for index in range(50)]
    datagrams = ((index / 40, 6454, artdmx(1, look + b"\0", index + 1)) for index, look in enumerate(looks))
    given, out = capture(tmp_path / "c.pcap", *datagrams), tmp_path / "out.fseq"
    assert replay(tmp_path, given, "--record", out, playback={"default": "white"}).returncode == 0
    assert read_fseq(out.read_bytes()).frames == looks
    assert replay(tmp_path, given, "--record", given).returncode == 2


def test_a_recording_replaces_no_folder_or_pipe(tmp_path):
    given = capture(tmp_path / "c.pcap", (0, 6454, artdmx(1, b"\1\2\3\0")))
    (tmp_path / "folder").mkdir()
    os.mkfifo(tmp_path / "pipe")
    for name in ("folder", "pipe"):
        result = replay(tmp_path, given, "--record", tmp_path / name)
        assert result.returncode == 2 and "Name a file" in result.stderr
    assert sorted(path.name for path in tmp_path.iterdir() if path.is_file()) == ["c.pcap", "patch.toml"]

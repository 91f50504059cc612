"""MultiSync datagrams, laid out from FPP's MultiSync.h and CreatePingPacket."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pixelbridge.shows.multisync.follower import Follower
from pixelbridge.shows.multisync.packets import Action, Blank, Question, Sync, parse, ping_reply


def datagram(kind, body=b""):
    return b"FPPD" + bytes([kind]) + len(body).to_bytes(2, "little") + body


SYNC_HEAD = bytes.fromhex("02 00 32000000 00002040")  # frame 50, 2.5 s
SYNC = datagram(1, SYNC_HEAD + b"My Show.fseq\0")


def test_what_is_followed():
    assert parse(SYNC) == Sync(Action.SYNC, "My Show", 50, 2.5)
    assert parse(datagram(3)) == Blank()
    assert parse(datagram(4, b"\2\1\xc0".ljust(200, b"\0"))) == Question()  # as xLights asks


@pytest.mark.parametrize(
    "data",
    [
        *(datagram(kind, SYNC[7:]) for kind in (0, 2, 5, 6, 255)),
        SYNC + b"\0",
        SYNC[:-1],
        datagram(1, SYNC[7:-1]),
        datagram(1, b"\2\1" + SYNC[9:]),  # media
        datagram(1, b"\4" + SYNC[8:]),
        datagram(1, SYNC_HEAD[:6] + bytes.fromhex("0000c07f") + b"a\0"),  # NaN
        datagram(4, b"\1\1".ljust(168, b"\0")),
        ping_reply("an answer", "192.0.2.1", []),
    ],
)
def test_what_is_ignored(data):
    assert parse(data) is None


@pytest.mark.parametrize("name", [b"../a.fseq", b"/a", b"a\\b", b"..", b"", b"a\nb", b"\xff", b"a" * 999])
def test_a_name_that_no_show_can_have(name):
    assert parse(datagram(1, SYNC_HEAD + name + b"\0")).show is None


def test_the_ping_reply():
    reply = ping_reply("a" + "\u00e9" * 62, "192.0.2.7", [range(513, 1025), range(1, 301), range(301, 457)])
    assert (len(reply), reply[:10], reply[14:19]) == (301, b"FPPD\4\x26\1\3\0\xc0", bytes([8, 192, 0, 2, 7]))
    assert reply[19:84] == ("a" + "\u00e9" * 31).encode() + b"\0\0"
    assert (reply[125:166].rstrip(b"\0"), reply[166:].rstrip(b"\0")) == (b"pixelbridge", b"0-455,512-1023")
    many = ping_reply("a", "192.0.2.7", [range(start, start + 3) for start in range(1, 1000, 10)])
    assert many[166:].rstrip(b"\0") == b"0-992"


_NAMES = st.sampled_from([b"a.fseq\0", b"b\0"]) | st.binary(max_size=12).map(lambda name: name + b"\0")
_SYNCS = st.tuples(st.integers(0, 4), st.binary(min_size=8, max_size=8), _NAMES).map(
    lambda parts: datagram(1, bytes([parts[0], 0]) + parts[1] + parts[2])
)
_ANY = _SYNCS | st.binary(max_size=30) | st.builds(datagram, st.integers(0, 7), st.binary(max_size=200))


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.lists(st.tuples(_ANY, st.sampled_from("xy"), st.integers(0, 3 * 10**9)), max_size=12))
def test_any_datagrams_give_a_plain_name_or_nothing(arrivals):
    follower, now_ns = Follower(), 0
    for data, sender, wait_ns in arrivals:
        now_ns += wait_ns
        if isinstance(packet := parse(data), Sync | Blank):
            follower.hear(packet, sender, now_ns)
        if found := follower.at(now_ns):
            assert found.position_ns >= 0
            assert found.show.isprintable() and "/" not in found.show and not found.show.startswith(".")

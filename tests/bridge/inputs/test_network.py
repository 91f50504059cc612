"""A running bridge on real interfaces, in namespaces."""

import json
import socket
import subprocess
from pathlib import Path

import pytest

from pixelbridge import __version__
from pixelbridge.bridge.inputs import sockets
from pixelbridge.bridge.packets.protocols import Protocol
from tests.bridge.inputs.multicast_rig import multicast_rig
from tests.bridge.inputs.replies import read_reply
from tests.bridge.inputs.witness import WatchedBridge, console_socket, has_joined, multicast, send
from tests.bridge.scene import BLACK, BLUE, GREEN, RED, Desk, strip
from tests.support.datasheets import decode
from tests.support.needs import need_namespaces, need_program
from tests.support.packets import ARTNET_PORT, artaddress, artdmx, artpoll, artsync, ddp
from tests.support.patches import output, patch_text
from tests.support.process import RunningBridge, own_loopback_address, wait_until
from tests.support.vcd import read_vcd


@pytest.fixture
def patch(tmp_path):
    def write(part=None, **inputs):
        path = tmp_path / "patch.toml"
        path.write_text(patch_text(part or strip(), input=inputs))
        return path

    return write


def poll(console, own, to, packet=None):
    """The first reply, which must come from the address that it gives."""
    with console_socket(console, own, ARTNET_PORT) as sock:
        send(sock, to, packet or artpoll())
        payload, sender = sock.recvfrom(1024)
    reply = read_reply(payload)
    assert sender == (reply.address, ARTNET_PORT)
    return reply


def test_broadcast_artnet_and_artsync_reach_the_wire(node, console, cable, patch, tmp_path):
    options = patch(strip([0, 1, 2])), "--vcd", tmp_path / "run.vcd"
    with RunningBridge(*options, namespace=node), console_socket(console, "10.0.0.1") as sock:
        send(sock, "10.0.0.255", artdmx(0, RED), artsync())
        send(sock, "255.255.255.255", artdmx(1, GREEN))
        send(sock, "10.0.0.2", artdmx(2, BLUE))
        send(sock, "10.0.0.255", artsync())
        for _ in range(2):  # replies are a second apart, by when the frame is out
            assert poll(console, "10.0.0.1", "10.0.0.255").good_output == [0x80] * 3
    assert decode("tm1804", *read_vcd(tmp_path / "run.vcd")["strip"])[-1].data == bytes(RED + GREEN + BLUE)


def test_500_multicast_groups_arrive_in_one_burst_and_a_reload_moves_them(node, console, cable, patch):
    def universes_from(first):
        return patch(output({"universe": first, "pixels": 500, "universe_size": 3}))

    desk = Desk(1)
    with WatchedBridge(universes_from(1), node) as bridge, console_socket(console, "10.0.0.1") as sock:
        for first in (1, 301):
            universes_from(first)
            assert bridge.reload()
            colours = {universe: (universe >> 8, universe & 255, 9) for universe in range(first, first + 500)}
            multicast(sock, *(desk.packet(each, bytes(colour).ljust(512, b"\0")) for each, colour in colours.items()))
            bridge.wait_for(list(colours.values()))
        assert not has_joined(node, 300)


def test_only_the_chosen_interfaces_are_heard(node, console, cable, patch):
    node.connect("eth1", "10.1.0.2/24", console, "desk1", "10.1.0.1/24")
    with (
        WatchedBridge(patch(interfaces=["eth1"], protocols=["artnet", "sacn", "ddp"]), node) as bridge,
        console_socket(console, "10.0.0.1", ARTNET_PORT) as office,
        console_socket(console, "10.1.0.1") as show,
    ):
        send(office, "10.0.0.2", artdmx(1, RED), *Desk(1).frame(RED), ddp(0, RED), artpoll())
        send(office, "10.0.0.255", artdmx(1, RED))
        multicast(office, *Desk(2).frame(RED))
        multicast(show, *Desk(3).frame(BLUE))
        bridge.wait_for([BLUE])
        send(show, "10.1.0.2", ddp(0, GREEN))
        bridge.wait_for_log("DDP source at 10.1.0.1")
        for _ in range(2):
            assert poll(console, "10.1.0.1", "10.1.0.255").address == "10.1.0.2"
        office.setblocking(False)
        with pytest.raises(BlockingIOError):
            office.recv(1024)
        assert not any(red for ((red, _, _),) in bridge.looks)
        assert not has_joined(node, 1, "eth0")


@pytest.mark.parametrize("interfaces", [[], ["eth0"]], ids=["all", "named"])
def test_an_interface_may_come_late_go_away_return_and_change_address(node, console, patch, interfaces):
    desk = Desk(1)

    def plays(colour, own="10.0.0.1"):
        with console_socket(console, own) as sock:
            bridge.wait_for([colour], lambda: multicast(sock, *desk.frame(colour)))

    with WatchedBridge(patch(interfaces=interfaces), node) as bridge:
        assert ('There is no interface "eth0" yet' in bridge.log) == bool(interfaces)
        node.connect("eth0", "10.0.0.2/24", console, "desk0", "10.0.0.1/24")
        plays(RED)
        node.ip("link set eth0 down")
        node.ip("link set eth0 up")
        plays(GREEN)
        node.ip("link delete eth0")
        node.connect("eth0", "10.0.0.2/24", console, "desk0", "10.0.0.1/24")
        plays(BLUE)
        node.ip("address flush dev eth0")
        node.ip("address add 10.5.0.9/24 brd + dev eth0")
        console.ip("address add 10.5.0.1/24 brd + dev desk0")
        plays(RED, "10.5.0.1")
        assert poll(console, "10.5.0.1", "10.5.0.255").address == "10.5.0.9"
        assert bridge.looks == [[BLACK], [RED], [GREEN], [BLUE], [RED]]


def test_a_host_with_several_addresses_answers_with_the_one_that_the_console_reaches(node, console, cable, patch):
    node.connect("eth1", "10.1.0.2/24", console, "desk1", "10.1.0.1/24")
    node.ip("link set eth1 address 02:00:00:00:00:01")
    node.ip("address add 2.0.0.2/8 brd + dev eth1")
    node.ip("address add 10.1.0.3/24 dev eth1")
    console.ip("address add 2.0.0.1/8 brd + dev desk1")
    console.ip("address add 10.1.0.4/24 dev desk1")
    with RunningBridge(patch(), namespace=node):
        assert poll(console, "10.0.0.1", "10.0.0.255").address == "10.0.0.2"
        assert poll(console, "2.0.0.1", "255.255.255.255").address == "2.0.0.2"
        assert poll(console, "10.1.0.4", "10.1.0.3").address == "10.1.0.3"
        reply = poll(console, "10.1.0.1", "10.1.0.255")
        assert (reply.address, reply.packet[201:207].hex()) == ("10.1.0.2", "020000000001")


def test_a_console_on_another_subnet_is_told_the_cables_address_and_not_wifis(node, console, patch):
    node.connect("eth0", "10.0.0.2/24", console, "desk0", "2.0.0.1/8")
    node.connect("wlan0", "192.168.1.2/24", console, "router0", "192.168.1.1/24")
    node.ip("route add default via 192.168.1.1")
    for side in (node, console):  # neither has a route back to the other by the cable
        script = "for each in /proc/sys/net/ipv4/conf/*/rp_filter; do echo 0 > $each; done"
        subprocess.run(side.command("sh", "-c", script), check=True)
    with RunningBridge(patch(), namespace=node):
        assert poll(console, "2.0.0.1", "255.255.255.255").address == "10.0.0.2"


def test_targeted_polls_artaddress_and_a_hostile_name_on_the_network(node, console, cable, patch):
    with RunningBridge(patch(strip([1, 2, 300])), namespace=node) as bridge:
        reply = poll(console, "10.0.0.1", "10.0.0.255", artpoll(targets=(256, 511)))
        assert (reply.bind_index, reply.universes) == (2, [300])
        with console_socket(console, "10.0.0.1") as sock:
            send(sock, "10.0.0.2", artaddress(0x04), artaddress(0x90), *Desk(1, name="a\n\x1b[2Jb").frame(RED))
        bridge.wait_for_log("asked to locate this node")
        bridge.wait_for_log("set remote_control = true")
        bridge.wait_for_log(r'"a\n\x1b[2Jb"')


def test_xlights_ddp_queries_are_answered_to_the_port_that_asked(node, console, cable, patch):
    answers = {}
    with (
        RunningBridge(patch(strip([1, 2]), protocols=["ddp"]), namespace=node),
        console_socket(console, "10.0.0.1") as sock,
    ):
        for destination, address in ((251, "255.255.255.255"), (250, "10.0.0.2")):
            send(sock, address, bytes((0x42, 0, 0, destination)) + bytes(6))
            reply, sender = sock.recvfrom(1024)
            assert (sender, reply[0], reply[3]) == (("10.0.0.2", 4048), 0x45, destination)
            assert int.from_bytes(reply[8:10]) == len(reply) - 10
            answers |= json.loads(reply[10:])
    assert answers == {
        "status": {"man": "pixelbridge", "mod": "pixelbridge", "ver": __version__},
        "config": {"ports": [{"ts": "0", "l": "2"}]},
    }


def test_only_16_sync_groups_are_joined_and_the_log_says_so(node, console, cable, patch):
    desk = Desk(1)
    with (
        RunningBridge(patch(strip(range(1, 19))), namespace=node) as bridge,
        console_socket(console, "10.0.0.1") as sock,
    ):

        def is_logged():
            multicast(sock, *(desk.packet(universe, RED, sync=1000 + universe) for universe in range(1, 19)))
            return "sync addresses than the limit of 16" in bridge.log

        wait_until(is_logged)
        assert [has_joined(node, 1000 + universe) for universe in range(1, 19)] == [True] * 16 + [False] * 2


def test_a_join_that_fails_leaves_the_playing_groups_joined(node, console, cable, patch):
    need_program("prlimit")
    with WatchedBridge(patch(), node) as bridge, console_socket(console, "10.0.0.1") as sock:
        files = len(list(Path(f"/proc/{bridge.process.pid}/fd").iterdir()))
        subprocess.run(["prlimit", f"--pid={bridge.process.pid}", f"--nofile={files + 10}"], check=True)
        patch(output({"universe": 1, "pixels": 500, "universe_size": 3}), interfaces=["eth0"])
        assert bridge.reload()
        bridge.wait_for_log("Cannot join sACN groups on eth0")
        multicast(sock, *Desk(1).frame(RED))
        bridge.wait_for([RED] + [BLACK] * 499)


def test_three_bridges_hold_their_data_and_show_the_same_frame_on_the_same_sync(tmp_path):
    need_namespaces()
    with multicast_rig(tmp_path) as rig:
        colours = [(shade, 0, 255 - shade) for shade in range(1, 11)]
        for colour in colours:
            rig.send_data(GREEN)  # never synced, so never to be seen
            sync_ns, starts_ns = rig.show(colour, hold_s=0.03)
            assert min(starts_ns) >= sync_ns
        for bridge in rig.bridges:
            assert bridge.looks == [[colour] * 340 for colour in (BLACK, (1, 1, 1), *colours)]


def test_a_receive_buffer_that_rmem_max_caps_is_logged(monkeypatch, log):
    monkeypatch.setattr(sockets, "_SO_RCVBUFFORCE", socket.SO_RCVBUF)  # all that a user without root can do
    cap = int(Path("/proc/sys/net/core/rmem_max").read_text())
    opened = sockets.Sockets(own_loopback_address())
    opened.open({Protocol.SACN}, 1)
    assert not log.messages
    opened.open({Protocol.SACN}, cap // 4096)
    opened.keep_only(set())
    assert "sudo sysctl -w net.core.rmem_max=" in log.text

"""ArtPoll and ArtAddress, on the stage's clock."""

import re

import pytest

from pixelbridge.bridge.inputs.discovery import Discovery
from pixelbridge.bridge.inputs.responder import ActivityLed
from pixelbridge.bridge.merge import _survey
from pixelbridge.bridge.merge._journal import EventKind
from pixelbridge.bridge.packets.protocols import Protocol
from tests.bridge.inputs.replies import read_reply
from tests.bridge.scene import BLACK, BLUE, OTHER, RED, stage_of, strip
from tests.support.packets import artaddress, artdmx, artpoll
from tests.support.patches import output
from tests.support.stage import MS, Stage

MAC = bytes.fromhex("020000c0ffee")
PURPLE = (255, 0, 255)
CANCEL_MERGE, NORMAL, MUTE, LOCATE, LTP, HTP, CLEAR = 0x01, 0x02, 0x03, 0x04, 0x10, 0x50, 0x90


class Node:
    """Joins discovery to a stage, as the service joins it to the network."""

    def __init__(self, stage):
        self.stage = stage
        self.discovery = Discovery(stage.receiver, lambda: stage.rig, lambda interface: MAC)

    def hear(self, packet, poller=1):
        receiver = self.stage.receiver
        receiver.hear(Protocol.ARTNET, packet, 0x0A000000 + poller, self.stage.now_ns)
        for event in _survey.take_events(receiver):
            assert event.kind in (EventKind.POLLED, EventKind.ADDRESSED)
            self.discovery.on_request(event._replace(local_address="10.0.0.200"), self.stage.now_ns)

    def answers(self, ms=1000):
        """(poller, reply) for each that goes out in this time."""
        answers, end_ns = [], self.stage.now_ns + ms * MS
        while (due_ns := self.discovery.due_ns) is not None and due_ns <= end_ns:
            self.stage.wait(max(due_ns - self.stage.now_ns, 0) / MS)
            answers += [(to.address, read_reply(each)) for to, each in self.discovery.replies(self.stage.now_ns)]
        self.stage.wait((end_ns - self.stage.now_ns) / MS)
        return answers

    def ask(self, packet):
        self.hear(packet)
        return [reply for _, reply in self.answers()]

    def survey(self):
        self.discovery.on_survey(list(self.stage.universes.values()), self.stage.now_ns)


def many_universes(count):
    return Stage(output({"universe": 0, "pixels": count, "universe_size": 3}))


def test_a_poll_of_14_bytes_as_xlights_sends_gets_every_field_within_1_s():
    (reply,) = Node(Stage(strip([0x1234]), node={"name": "Stage left, upstage truss"})).ask(artpoll())
    packet = reply.packet
    assert (reply.address, reply.universes, reply.bind_index, reply.indicator) == ("10.0.0.200", [0x1234], 1, 3)
    assert (packet[14:16], packet[20:22]) == (b"\x36\x19", b"\x00\xff")
    assert packet[26:108] == b"Stage left, upsta\0" + b"Stage left, upstage truss".ljust(64, b"\0")
    assert re.fullmatch(rb"#0001 \[\d{4}\] Running\0+", packet[108:172])
    assert (packet[200], packet[201:207], packet[212] & 0x08) == (0, MAC, 0x08)
    assert int.from_bytes(packet[226:228]) > 44


def test_four_ports_go_in_each_reply_as_m_pc_needs_and_they_share_net_and_sub_net():
    replies = Node(stage_of([1, 2, 3, 4, 5, 15, 16, 300, 40000])).ask(artpoll())
    assert [(each.bind_index, each.universes) for each in replies] == [
        (1, [1, 2, 3, 4]),
        (2, [5, 15]),
        (3, [16]),
        (4, [300]),
    ]


def test_replies_give_artnet_numbers():
    assert Node(stage_of([1, 2], artnet_offset=-1)).ask(artpoll())[0].universes == [0, 1]


def test_a_node_with_no_artnet_universe_is_still_found():
    assert [each.universes for each in Node(stage_of([40000])).ask(artpoll())] == [[]]


def test_every_universe_is_advertised_even_past_the_last_bind_index():
    replies = Node(many_universes(1100)).ask(artpoll())
    assert [universe for each in replies for universe in each.universes] == list(range(1100))
    assert [each.bind_index for each in replies] == [*range(1, 256), *[255] * 20]


@pytest.mark.parametrize(
    ("targets", "expected"), [((4, 16), [(1, [4]), (2, [5]), (3, [16])]), ((300, 300), [(4, [300])]), ((17, 299), [])]
)
def test_a_targeted_poll_is_answered_for_its_range_alone(targets, expected):
    replies = Node(stage_of([1, 2, 3, 4, 5, 16, 300])).ask(artpoll(targets=targets))
    assert [(each.bind_index, each.universes) for each in replies] == expected


def test_a_range_counts_only_with_its_flag():
    assert Node(stage_of()).ask(artpoll() + bytes((0, 9, 0, 9)))[0].universes == [1]


@pytest.mark.parametrize(("merge", "mode"), [("htp", 0), ("ltp", 0x02)])
def test_good_output_tells_live_merging_and_ltp(merge, mode):
    node = Node(stage_of([1, 2, 3], merge=merge))
    node.stage.show(artdmx(1, RED), artdmx(2, RED), artdmx(2, RED, physical=1))
    assert node.ask(artpoll())[0].good_output == [0x80 | mode, 0x88 | mode, mode]


def test_the_wait_before_a_reply_is_random():
    node, waits_ns = Node(stage_of()), set()
    for poller in range(5):
        node.hear(artpoll(), poller)
        waits_ns.add(node.discovery.due_ns - node.stage.now_ns)
        node.answers()
    assert len(waits_ns) > 1


def test_a_poller_that_asks_is_told_of_a_change_even_if_another_heard_of_it_first():
    node = Node(stage_of())
    node.ask(artpoll(flags=0x02))
    node.survey()
    assert not node.answers()
    node.stage.show(artdmx(1, RED))
    node.hear(artpoll(), poller=2)
    node.answers()
    node.survey()
    assert [(to, reply.good_output) for to, reply in node.answers()] == [("10.0.0.1", [0x80])]


def test_a_poller_gets_one_set_of_replies_a_second_however_often_it_polls():
    node, answers = Node(stage_of()), []
    for _ in range(500):
        node.hear(artpoll())
        answers += node.answers(10)
    assert len(answers) == 5


def test_a_flood_of_pollers_gets_1024_replies_a_second_and_a_console_is_answered_after_it():
    node, count = Node(many_universes(400)), 0
    for poller in range(2, 1002):
        node.hear(artpoll(), poller)
        count += len(node.answers(5))
    assert 1024 < count <= 5 * 1024 + 100
    node.answers(3000)
    assert len(node.ask(artpoll())) == 100


def test_locate_needs_no_remote_control_is_answered_and_leaves_the_strips_alone():
    node = Node(stage_of())
    node.stage.show(artdmx(1, RED))
    assert [node.ask(artaddress(command))[0].indicator for command in (LOCATE, MUTE, NORMAL)] == [1, 2, 3]
    assert node.stage.looks() == [[BLACK], [RED]]
    assert not node.discovery.refused_command


def test_locate_flashes_the_boards_led_and_then_gives_it_back(tmp_path):
    trigger = tmp_path / "sys/class/leds/ACT/trigger"
    trigger.parent.mkdir(parents=True)
    trigger.write_text("none timer [mmc0] heartbeat\n")
    led = ActivityLed(tmp_path)
    for on, expected in [(True, "timer"), (True, "timer"), (False, "mmc0")]:
        led.flash(on)
        assert trigger.read_text() == expected


def merging(universes=(1,), **inputs):
    node = Node(stage_of(universes, on_loss="black", **inputs))
    node.stage.show(*(artdmx(universe, RED) for universe in universes))
    node.stage.show(*(artdmx(universe, BLUE) for universe in universes), source=OTHER)
    return node


@pytest.mark.parametrize("command", [CANCEL_MERGE, LTP, CLEAR])
def test_other_commands_are_refused_without_remote_control(command):
    node = merging()
    assert node.ask(artaddress(command))[0].good_output == [0x88]
    assert node.stage.pixels() == node.stage.show(artdmx(1, RED)) == [PURPLE]
    assert node.discovery.refused_command


def test_with_remote_control_a_port_goes_ltp_and_back():
    node = merging([1, 2], remote_control=True)
    assert node.ask(artaddress(LTP + 1))[0].good_output == [0x88, 0x8A]
    assert node.stage.show(artdmx(1, (9, 0, 9)), artdmx(2, (9, 0, 9))) == [(9, 0, 255), (9, 0, 9)]
    node.ask(artaddress(HTP + 1))
    assert node.stage.pixels() == [(9, 0, 255)] * 2


@pytest.mark.parametrize(("bind_index", "cleared"), [(0, 0), (1, 0), (2, 1), (3, None), (255, None)])
def test_with_remote_control_clear_reaches_the_port_of_its_bind_index(bind_index, cleared):
    node = merging([1, 17], remote_control=True)
    node.ask(artaddress(CLEAR, bind_index))
    assert node.stage.pixels() == [BLACK if port == cleared else PURPLE for port in range(2)]


def test_cancel_merge_leaves_the_next_sender_alone_with_no_black_between():
    node = merging([1, 2], remote_control=True)
    node.ask(artaddress(CANCEL_MERGE))
    since_ns = node.stage.now_ns
    node.stage.show(artdmx(1, RED), ms=1)
    node.stage.show(artdmx(2, RED))
    assert node.stage.show(artdmx(1, BLUE), artdmx(2, BLUE), source=OTHER) == [RED, RED]
    assert not any(BLACK in look for look in node.stage.looks(since_ns=since_ns))

"""Several bridges on one switch, each with its part of one multicast rig. Needs root, but no pytest.

with multicast_rig(folder) as rig:
    sync_ns, starts_ns = rig.show((1, 2, 3))
    skew_ns = max(starts_ns) - min(starts_ns)
"""

import time
from contextlib import ExitStack, contextmanager

from tests.bridge.inputs.witness import WatchedBridge, console_socket, has_joined, multicast
from tests.bridge.scene import Desk
from tests.support.netns import Namespace
from tests.support.patches import output, patch_text
from tests.support.process import wait_until

SYNC_ADDRESS = 7000
_PIXELS_PER_UNIVERSE = 170


class MulticastRig:
    def __init__(self, sock, bridges, universes_each):
        self.bridges = bridges
        self._sock = sock
        self._pixels = universes_each * _PIXELS_PER_UNIVERSE
        self._desk = Desk(1, range(1, len(bridges) * universes_each + 1), sync=SYNC_ADDRESS)

    def send_data(self, colour):
        multicast(self._sock, *self._desk.frame(colour * _PIXELS_PER_UNIVERSE))

    def send_sync(self):
        """Returns the time just before it left."""
        packet, sent_ns = self._desk.sync(), time.monotonic_ns()
        multicast(self._sock, packet)
        return sent_ns

    def show(self, colour, hold_s=0.005):
        """Data, a pause, then the sync. Returns when that left, and when the frame began on each bridge's wire."""
        self.send_data(colour)
        time.sleep(hold_s)
        sync_ns = self.send_sync()
        for bridge in self.bridges:
            bridge.wait_for([colour] * self._pixels)
        return sync_ns, [bridge.frames[-1].start_ns for bridge in self.bridges]


@contextmanager
def multicast_rig(folder, bridges=3, universes_each=2):
    """Yields once every bridge is in sync, showing (1, 1, 1). A source lapses after 2.5 s, so keep sending."""
    with ExitStack() as stack:
        switch = stack.enter_context(Namespace())
        switch.ip("link add switch type bridge mcast_snooping 0")
        switch.ip("address add 10.0.0.1/24 dev switch")
        switch.ip("link set switch up")
        nodes, running = [stack.enter_context(Namespace()) for _ in range(bridges)], []
        for index, node in enumerate(nodes):
            switch.connect(f"port{index}", None, node, "eth0", f"10.0.0.{index + 2}/24")
            switch.ip(f"link set port{index} master switch")
            part = output(universe=1 + index * universes_each, pixels=universes_each * _PIXELS_PER_UNIVERSE)
            patch = folder / f"bridge{index}.toml"
            patch.write_text(patch_text(part))
            running.append(WatchedBridge(patch, node))
            stack.callback(running[-1].stop)
        for bridge in running:
            bridge.wait_for_log("is ready")
        rig = MulticastRig(stack.enter_context(console_socket(switch, "10.0.0.1")), running, universes_each)

        def all_follow_the_sync():
            rig.send_data((0, 0, 0))
            return all(has_joined(node, SYNC_ADDRESS) for node in nodes)

        wait_until(all_follow_the_sync, "every bridge to join the sync group")
        rig.send_sync()  # nothing is held until one has come
        rig.show((1, 1, 1))
        yield rig

from pixelbridge.outputs.wave import ClockedBytes
from pixelbridge.virtual import strips as strips_module
from pixelbridge.virtual.strips import Strips
from pixelbridge.virtual.trace import trace
from tests.virtual.waveforms import MS, port, screen_buffer, screen_port, spi_buffer, spi_port, strip


def test_each_port_feeds_its_own_chains():
    truss, bar = spi_port("truss", "tm1814"), port(ClockedBytes(1000), strip("bar", "ws2801"))
    latches = []
    strips = Strips([truss, bar], lambda name, chain, time_ns: latches.append((name, chain.pixels)))
    strips.add(truss, 0, spi_buffer("00000000 ffffffff 04010203"))
    strips.add(bar, 0, b"\5\6\7")
    strips.advance(MS)
    assert latches == [("truss", [(1, 2, 3, 4)]), ("bar", [(5, 6, 7)])]
    assert not any(chain.violations for chain in strips.chains.values())


def test_only_a_scanout_repeats():
    plan = spi_port("truss", "tm1814")
    strips = Strips([plan])
    strips.add(plan, 0, spi_buffer("00000000 ffffffff 04010203"))
    strips.advance(600 * MS)
    assert (strips.chains["truss"].frames, strips.chains["truss"].own_show) == (1, True)


def test_a_scanout_repeats_its_buffer_without_tracing_it_again(monkeypatch):
    traced = []
    monkeypatch.setattr(strips_module, "trace", lambda *call: traced.append(call[2]) or trace(*call))
    plan = screen_port(strip("left", "tm1903"), strip("right", "tm1903", position=1))
    strips = Strips([plan])
    strips.add(plan, 0, screen_buffer("ff5294", "ff5294"))
    strips.add(plan, 3 * plan.frame_ns, screen_buffer("010203", "040506"))
    strips.add(plan, 9 * plan.frame_ns, screen_buffer("010203", "040506"))
    strips.advance(1003 * plan.frame_ns)
    left, right = strips.chains.values()
    assert (left.pixels, right.pixels) == ([(1, 2, 3)], [(4, 5, 6)])
    assert (left.current_frames, left.frames, left.violations) == (3, 1000, [])
    assert left.longest_idle_ns < plan.frame_ns
    assert traced == [0, 3 * plan.frame_ns]


def test_a_buffer_may_be_added_after_its_refresh_has_begun():
    plan = screen_port(strip("left", "tm1903"))
    strips = Strips([plan])
    strips.add(plan, 0, screen_buffer("010203"))
    strips.advance(2 * plan.frame_ns + 5000)
    strips.add(plan, 2 * plan.frame_ns, screen_buffer("040506"))
    strips.advance(3 * plan.frame_ns)
    chain = strips.chains["left"]
    assert (chain.pixels, chain.frames, chain.violations) == ([(4, 5, 6)], 3, [])


def test_too_little_blanking_is_a_fault_at_every_refresh():
    plan = screen_port(strip("left", "tm1903"), blank_lines=1)
    strips = Strips([plan])
    strips.add(plan, 0, screen_buffer("010203"))
    strips.advance(10 * plan.frame_ns)
    assert strips.chains["left"].violation_count == 9

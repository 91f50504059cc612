"""The demo's picture: what the chip models make of the waveforms."""

from collections.abc import Mapping

from rich.console import Group
from rich.text import Text

from pixelbridge.outputs.plan import PortPlan
from pixelbridge.virtual.chain import Chain
from pixelbridge.virtual.strips import Strips

_SHADES = " .:-=+*#%@"


class DemoView:
    def __init__(self) -> None:
        self._ports: dict[str, tuple[PortPlan, Strips]] = {}

    def watch(self, plan: PortPlan, start_ns: int, buffer: bytes) -> None:
        if plan.driver not in self._ports or self._ports[plan.driver][0] != plan:  # the page can change the patch
            self._ports[plan.driver] = plan, Strips([plan])
        self._ports[plan.driver][1].add(plan, start_ns, buffer)

    def draw(self, feeds: Mapping[str, str], width: int, *, in_colour: bool) -> Group:
        """`feeds` names the protocol that feeds each output to be shown."""
        found = {
            strip.name: (plan, strip, strips.chains[strip.name])
            for plan, strips in self._ports.values()
            for strip in plan.strips
        }
        lines = []
        for name in filter(found.__contains__, feeds):
            plan, strip, chain = found[name]
            heading = Text(f"{name}: {strip.chip.name.upper()}", "bold")
            heading.append(f"  {feeds[name]} > {plan.driver} on GPIO {strip.gpio}", "not bold")
            lines += [heading, _pixels(chain, width, in_colour), Text(_measures(chain), "dim"), Text()]
        return Group(*lines)


def _pixels(chain: Chain, width: int, in_colour: bool) -> Text:
    line = Text(no_wrap=True)
    for pixel in chain.pixels[:width]:
        levels = [level >> 8 * (chain.chip.colour_bytes - 1) for level in pixel]
        red, green, blue = (min(255, level + sum(levels[3:])) for level in levels[:3])
        if in_colour:
            line.append("\u2588", f"#{red:02x}{green:02x}{blue:02x}")
        else:
            line.append(_SHADES[(3 * red + 6 * green + blue) * len(_SHADES) // 2560])
    return line


def _measures(chain: Chain) -> str:
    facts = [f"{chain.frames} frames"]
    if chain.least_margin_ns is not None:
        facts.append(f"margin {chain.least_margin_ns} ns")
    if currents := chain.currents_ma[0]:
        facts.append("/".join(f"{ma:g}" for ma in currents) + " mA")
    facts.append(f"out of spec: {chain.violations[0]}" if chain.violations else "in spec")
    return ", ".join(facts)

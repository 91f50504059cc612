"""Strings whose pixels are not the size of the port's chip, such as single lamps on the three pins of a WS2811."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby

from pixelbridge.importers.notes import Notes, quoted
from pixelbridge.importers.old_rig import DARK, OldPort, String


def whole_chips(port: OldPort, colours: str, notes: Notes) -> list[String]:
    """The port's strings, with each such run of strings made into one that sends the same bytes to whole chips."""
    runs = [list(run) for _, run in groupby(port.strings, lambda string: string.wire_colours == len(colours))]
    strings: list[String] = []
    for index, run in enumerate(runs):
        if run[0].wire_colours == len(colours):
            strings += run
            continue
        channels = [channel for string in run for channel in _channel_of_byte(string)]
        shifts_the_rest = len(channels) % len(colours) and runs[index + 1 :]
        if shifts_the_rest or not (joined := _joined(run[0], channels, colours)):
            sentence = f"Strings whose channels fill no whole chips of {len(colours)} colours, and those after them."
            for string in (string for rest in runs[index:] for string in rest):
                notes.left_out.add(sentence, f"{quoted(string.name)} on {port.label}")
            break
        for string in run:
            sentence = f"Channels that are not pixels of {len(colours)} colours go to the chips as they come."
            notes.assumed.add(sentence, f"{quoted(string.name)} on {port.label}")
        strings += joined
    return strings


def _channel_of_byte(string: String) -> Iterable[int]:
    order = string.order or string.layout
    places = [string.layout.find(letter) for letter in order] if order != string.layout else range(len(order))
    for pixel in string.pixel_of_led():
        for place in places:
            yield DARK if DARK in (pixel, place) else string.channel + pixel * len(string.layout) + place


def _joined(first: String, channels: Sequence[int], colours: str) -> list[String] | None:
    """None if some chip would need channels that are not neighbours."""
    size = len(colours)
    chip = String(name=first.name, channel=1, leds=1, layout=colours, order=colours)
    chip = replace(chip, brightness=first.brightness, gamma=first.gamma)
    strings: list[String] = []
    for start in range(0, len(channels), size):
        own = list(channels[start : start + size])
        if set(own) == {DARK}:
            strings.append(replace(chip, map=[DARK]))
        elif own != list(range(own[0], own[0] + len(own))):
            return None
        elif strings and strings[-1].map is None and strings[-1].channel + size * strings[-1].leds == own[0]:
            strings[-1] = replace(strings[-1], leds=strings[-1].leds + 1)
        else:
            strings.append(replace(chip, channel=own[0]))
    return strings

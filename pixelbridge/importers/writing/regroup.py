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
        wire = [(channel, string) for string in run for channel in _channel_of_byte(string)]
        shifts_the_rest = len(wire) % len(colours) and runs[index + 1 :]
        if shifts_the_rest or not (joined := _joined(wire, colours, notes)):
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


def _joined(wire: Sequence[tuple[int, String]], colours: str, notes: Notes) -> list[String] | None:
    """`wire` has each byte's channel and string. None if some chip would need channels that are not neighbours."""
    size = len(colours)
    strings: list[String] = []
    for start in range(0, len(wire), size):
        own, sharing = map(list, zip(*wire[start : start + size], strict=True))
        chip = _chip_of(sharing, colours, notes)
        if set(own) == {DARK}:
            strings.append(replace(chip, map=[DARK]))
        elif own != list(range(own[0], own[0] + len(own))):
            return None
        elif strings and strings[-1] == replace(chip, channel=own[0] - size * strings[-1].leds, leds=strings[-1].leds):
            strings[-1] = replace(strings[-1], leds=strings[-1].leds + 1)
        else:
            strings.append(replace(chip, channel=own[0]))
    return strings


def _chip_of(strings: Sequence[String], colours: str, notes: Notes) -> String:
    """One chip that these strings share. It is no brighter than any of them."""
    brightness, gamma = min(each.brightness for each in strings), max(each.gamma for each in strings)
    for string in strings:
        if (string.brightness, string.gamma) != (brightness, gamma):
            sentence = (
                "The brightness and gamma of strings that share a chip with a dimmer one. All are as dim as that."
            )
            notes.left_out.add(sentence, quoted(string.name))
    chip = String(name=strings[0].name, channel=1, leds=1, layout=colours, order=colours)
    return replace(chip, brightness=brightness, gamma=gamma)

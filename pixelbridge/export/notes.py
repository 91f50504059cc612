"""The wording that the exports' notes share."""

from collections.abc import Iterable, Iterator, Sequence

from pixelbridge.config.schema import Segment
from pixelbridge.patch.pictures import Panel, panels_of
from pixelbridge.rig.compile import Rig

_MOST_NAMED = 8


def notes_text(notes: Iterable[str]) -> str:
    return "".join(f"{note}\n\n" for note in notes)


def first_few(names: Sequence[object]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(map(str, names[:_MOST_NAMED])) + (f" and {more} more" if more > 0 else "")


def pixel_numbers(cells: list[int]) -> str:
    return f"pixel {first_few([cell + 1 for cell in cells])}"


def panels_with_keys(rig: Rig) -> Iterator[tuple[Panel, Segment]]:
    segments = (segment for output in rig.patch.output for segment in output.segment)
    return zip(panels_of(rig.outputs.values()), segments, strict=True)


def ungridded(rig: Rig) -> Iterator[str]:
    for panel, keys in panels_with_keys(rig):
        if keys.row_length and keys.row_length % keys.group:
            yield (
                f'"{panel.name}" is laid out as one line, because its groups of {keys.group} chips run from row to '
                "row. For a grid, use a group that divides row_length."
            )

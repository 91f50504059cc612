"""An import from end to end. It takes files as bytes or text, and writes nothing."""

from collections.abc import Callable
from dataclasses import dataclass

from pixelbridge.config.problems import PatchError
from pixelbridge.config.text import decode
from pixelbridge.errors import UserError
from pixelbridge.importers import fpp, wled, xlights
from pixelbridge.importers.choices import Choices
from pixelbridge.importers.notes import Notes
from pixelbridge.importers.old_rig import OldRig
from pixelbridge.importers.reading.files import Files
from pixelbridge.importers.writing.tables import patch_tables
from pixelbridge.importers.writing.text import patch_text
from pixelbridge.outputs.boards import Board
from pixelbridge.rig.compile import Rig, compile_rig

READERS: dict[str, Callable[[Files, Choices, Notes], OldRig]] = {
    "xlights": xlights.read,
    "wled": wled.read,
    "fpp": fpp.read,
}


@dataclass(frozen=True)
class Imported:
    rig: Rig  # its `text` is the patch
    notes: Notes


def import_rig(program: str, files: Files, board: Board, choices: Choices) -> Imported:
    """Raises a UserError unless the patch passes every check for the board."""
    notes = Notes()
    old = READERS[program](files, choices, notes)
    text = patch_text(old.title, board, patch_tables(old, board, choices.chip, notes), notes)
    try:
        return Imported(compile_rig(decode(text.encode(), "The patch"), "the patch", board), notes)
    except PatchError as error:
        causes = " ".join(problem.message for problem in error.problems[:3])
        raise UserError(f"This rig makes no patch that works on a {board.name}. {causes}") from None

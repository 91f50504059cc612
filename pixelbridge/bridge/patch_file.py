"""The patch file of a running bridge, and whether what runs is what the file says."""

import logging
from pathlib import Path

from pixelbridge.config import store
from pixelbridge.errors import UserError
from pixelbridge.outputs.boards import Board
from pixelbridge.rig.compile import Rig, load_rig

_log = logging.getLogger(__name__)


class PatchFile:
    def __init__(self, path: Path, board: Board) -> None:
        self.path = path
        self.board = board
        self.error: str | None = None  # why the file is not what runs
        self.on_last_good = False

    def load_at_start(self) -> Rig:
        """Falls back to the last good copy, if the file is broken and there is one that works."""
        copy = store.last_good_path(self.path)
        try:
            rig = load_rig(self.path, self.board)
        except UserError as error:
            try:
                rig = load_rig(copy, self.board)
            except UserError:
                raise error from None
            self.error, self.on_last_good = str(error), True
            _log.error(
                "THE PATCH FILE IS BROKEN. Running the last good copy, %s, until it is mended:\n%s",
                copy,
                error,
            )
            return rig
        # A start makes no copy, but must not leave an old one: that could bring back an old current.
        if copy.exists():
            self.accept(rig)
        return rig

    def accept(self, rig: Rig) -> None:
        """Notes that the file is running."""
        self.error, self.on_last_good = None, False
        try:
            store.keep_as_last_good(self.path, rig.text)
        except UserError as error:
            _log.warning("The last good copy is not up to date. %s", error)

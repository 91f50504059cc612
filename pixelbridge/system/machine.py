"""A machine as its files show it. All is read under a root folder, and no device is opened."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from pixelbridge.errors import UserError
from pixelbridge.outputs import boards
from pixelbridge.outputs.boards import Board

_NEW_STYLE = 1 << 23
# The config.txt filters that each board type sees, the narrowest first.
_FILTERS = {
    **dict.fromkeys((0x00, 0x01, 0x02, 0x03), "pi1"),
    0x04: "pi2",
    0x06: "cm1 pi1",
    0x08: "pi3",
    0x09: "pi0",
    0x0A: "cm3 pi3",
    0x0C: "pi0w pi0",
    **dict.fromkeys((0x0D, 0x0E), "pi3+ pi3"),
    0x10: "cm3+ pi3+ pi3",
    0x11: "pi4",
    0x12: "pi02 pi0w pi0",
    0x13: "pi400 pi4",
    0x14: "cm4 pi4",
    0x15: "cm4s pi4",
    0x17: "pi5",
    **dict.fromkeys((0x18, 0x1A), "cm5 pi5"),
    0x19: "pi500 pi5",
    0x1B: "cm0",  # the only one that Raspberry Pi's dtapply gives it
}


@dataclass(frozen=True)
class Machine:
    root: Path = Path("/")
    named_board: str | None = None

    def __post_init__(self) -> None:
        if not self.root.is_dir():
            raise UserError(f"--root {self.root} is not a folder. Name the one that stands for /.")

    @property
    def is_this_one(self) -> bool:
        return self.root.resolve() == Path("/")

    def at(self, path: str | Path) -> Path:
        """Where one of the machine's own paths is found from here."""
        return self.root / str(path).lstrip("/")

    def read(self, path: str | Path) -> str | None:
        try:
            return self.at(path).read_text("utf-8", "replace") if self.at(path).is_file() else None
        except (OSError, ValueError):
            return None

    def number(self, path: str) -> int | None:
        text = (self.read(path) or "").strip()
        return int(text) if text.isdecimal() else None

    @cached_property
    def detected(self) -> Board | None:
        return boards.detect(self.root)

    @cached_property
    def board(self) -> Board:
        return boards.choose(self.named_board, self.root)

    @property
    def is_booted(self) -> bool:
        """Whether /dev, /proc and /sys tell of the board in question."""
        return self.detected == self.board

    @property
    def model(self) -> str:
        return (self.read("/proc/device-tree/model") or "").strip("\0\n") or self.board.name

    @cached_property
    def revision(self) -> int | None:
        return boards.revision(self.root)

    @property
    def board_type(self) -> int | None:
        if not self.is_booted:
            return boards.identify(self.named_board)[1] if self.named_board else None
        return self.revision >> 4 & 0xFF if self.revision and self.revision & _NEW_STYLE else None

    @property
    def filters(self) -> list[str]:
        if self.board_type in _FILTERS:
            return _FILTERS[self.board_type].split()
        is_first_model = self.is_booted and self.revision and self.board_type is None
        return ["pi1" if is_first_model else self.board.name]

    def ids(self, database: str) -> dict[str, int]:
        """The names and numbers in "passwd" or "group"."""
        rows = (line.split(":") for line in (self.read(f"/etc/{database}") or "").splitlines())
        return {row[0]: int(row[2]) for row in rows if len(row) > 2 and row[2].isdecimal()}

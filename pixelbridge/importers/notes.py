"""What an import assumed, and what it could not carry over."""

from collections.abc import Sequence

from pixelbridge.errors import printable


def listing(names: Sequence[str], most: int | None = 6) -> str:
    shown = names[:most]
    return ", ".join(shown) + (f" and {len(names) - len(shown)} more" if len(shown) < len(names) else "")


def quoted(name: str) -> str:
    """A name from a file, fit to stand in a message or a comment."""
    return f'"{printable(name[:80])}"'


class Remarks:
    """Sentences, each said once with all the things that it is about."""

    def __init__(self) -> None:
        self._subjects: dict[str, dict[str, None]] = {}

    def add(self, sentence: str, subject: str | None = None) -> None:
        subjects = self._subjects.setdefault(sentence, {})
        if subject:
            subjects[subject] = None

    def lines(self, most_subjects: int | None = None) -> list[str]:
        return [
            printable(f"{sentence} ({listing(list(subjects), most_subjects)})" if subjects else sentence)
            for sentence, subjects in self._subjects.items()
        ]


class Notes:
    def __init__(self) -> None:
        self.assumed = Remarks()
        self.left_out = Remarks()

    def sections(self, most_subjects: int | None = None) -> dict[str, list[str]]:
        return {"Assumed": self.assumed.lines(most_subjects), "Not carried over": self.left_out.lines(most_subjects)}

"""What can be wrong with a show. Each text names the cause and the mend, and leaves the show's name to the caller."""

from pixelbridge.errors import UserError


class ShowError(UserError):
    """A show cannot be read, written or stored."""


class BadShow(ShowError):
    """A file is damaged, cut short, or not a show that can be played."""


def damaged(cause: str) -> BadShow:
    return BadShow(f"The show is damaged: {cause}. Copy or render it again.")


def cut_short(cause: str) -> BadShow:
    return BadShow(f"The show is cut short: {cause}. Copy it again.")

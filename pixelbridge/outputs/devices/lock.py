"""Keeps two bridges off one device, with locks on ranges of the device's own node.

The node is the one file that a root command and the sandboxed service both see, and only those who may use the
device can lock it. The kernel drops a lock with its descriptor, however the process ends. Such a lock does not
say who holds it, so the length of its range is the holder's process id.
"""

import fcntl
import logging
import os
import struct
from contextlib import suppress
from pathlib import Path

from pixelbridge.errors import DeviceError, printable

_NAMES = ("pwm", "pcm", "spi", "pio", "dpi", *(f"dma{channel}" for channel in range(16)))
_RANGE_BYTES = 1 << 24  # more than any process id
_FLOCK = struct.Struct("hhqqi4x")  # type, whence, start, length, process
_log = logging.getLogger(__name__)


def _call(fd: int, command: int, name: str, length: int) -> tuple[int, ...]:
    request = _FLOCK.pack(fcntl.F_WRLCK, os.SEEK_SET, _NAMES.index(name) * _RANGE_BYTES, length, 0)
    return _FLOCK.unpack(fcntl.fcntl(fd, command, request))


def try_take(fd: int, name: str) -> bool:
    """Returns False if another descriptor holds the lock."""
    try:
        _call(fd, fcntl.F_OFD_SETLK, name, os.getpid())
    except BlockingIOError:
        return False
    except OSError as error:
        _log.warning("%s cannot be locked: %s. Make sure that no second pixelbridge runs.", name, error.strerror)
    return True


def take(fd: int, driver: str) -> None:
    """Raises a DeviceError that names the holder."""
    while not try_take(fd, driver):
        kind, _, _, process, _ = _call(fd, fcntl.F_OFD_GETLK, driver, 1)
        if kind != fcntl.F_UNLCK:  # else the holder has just let go
            raise DeviceError(
                f"{driver} is in use by another pixelbridge: process {process}{_command(process)}. "
                "Stop that first; if it is the service: sudo systemctl stop pixelbridge. "
                "To try a patch beside it, add --simulate."
            )


def _command(process: int) -> str:
    with suppress(OSError):  # the service cannot see other users' processes
        words = Path(f"/proc/{process}/cmdline").read_text(errors="replace").strip("\0").split("\0")
        return f" ({printable(' '.join(words))[:200]})"
    return ""

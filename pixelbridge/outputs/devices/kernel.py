"""Opening device nodes and calling their ioctls, with errors that say what to change."""

import errno
import fcntl
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from pixelbridge.errors import DeviceError
from pixelbridge.outputs.devices import lock

WRITE, READ = 1, 2


def request_number(direction: int, magic: str, number: int, size: int) -> int:
    """An ioctl number as ARM and x86 lay it out."""
    return direction << 30 | size << 16 | ord(magic) << 8 | number


def write_ioctl(fd: int, magic: str, number: int, arguments: bytes) -> int:
    # Only with a mutable buffer does Python hand back the call's own result.
    # rp1-pio copies back as many bytes as that result, which can be more than a short argument holds.
    buffer = bytearray(arguments) + bytes(4)
    return int(fcntl.ioctl(fd, request_number(WRITE, magic, number, len(arguments)), buffer))


@contextmanager
def opened(driver: str, path: str, *, group: str, if_missing: str, if_refused: str) -> Iterator[tuple[int, ExitStack]]:
    """The node's descriptor, locked, and a stack that closes it unless the caller takes it over with `pop_all`."""
    try:
        fd = os.open(path, os.O_RDWR | os.O_CLOEXEC)
    except OSError as error:
        if error.errno in (errno.EACCES, errno.EPERM):
            mend = f"Join its group and log in again: sudo usermod -aG {group} $USER"
        else:
            mend = f"{if_missing} Without a Pi, add --simulate."
        raise DeviceError(f"Cannot open {path}: {error.strerror}. {mend}") from None
    with ExitStack() as stack:
        stack.callback(os.close, fd)
        try:
            lock.take(fd, driver)
            yield fd, stack
        except OSError as error:
            raise DeviceError(f"Cannot set up {path}: {error.strerror}. {if_refused}") from None

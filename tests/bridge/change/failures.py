"""A failure for each step of a change of patch."""

import errno
import os
from contextlib import contextmanager
from itertools import count
from unittest import mock

from pixelbridge.bridge import change
from pixelbridge.errors import DeviceError

BEFORE_THE_STRIPS = ("compile", "build", "prepare", "write", "sync of the folder")
STEPS = (*BEFORE_THE_STRIPS, "dim", "before the switch", "after the switch")
LAST_GOOD = "last good copy"


def _fail_once(owner, name, error, call=1, after=False):
    real, calls = getattr(owner, name), count(1)

    def fake(*arguments):
        fails = next(calls) == call
        result = real(*arguments) if after or not fails else None
        if fails:
            raise error
        return result

    return mock.patch.object(owner, name, fake)


@contextmanager
def failing_at(step, bridge, saves=True):
    """Without `saves` the change is a reload, whose only write is the last good copy."""
    disk_full = OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    with {
        "compile": lambda: _fail_once(change, "compile_rig", ZeroDivisionError()),
        "build": lambda: _fail_once(bridge.path, "build", MemoryError()),
        "prepare": lambda: _fail_once(bridge, "prepare", DeviceError("The port is taken.")),
        "write": lambda: _fail_once(os, "fsync", disk_full),
        "sync of the folder": lambda: _fail_once(os, "fsync", disk_full, call=2),
        "dim": lambda: _fail_once(bridge, "wait_until_dark", RuntimeError(), after=True),
        "before the switch": lambda: _fail_once(bridge.path, "switch", ValueError()),
        "after the switch": lambda: _fail_once(bridge, "switch", RuntimeError(), after=True),
        LAST_GOOD: lambda: _fail_once(os, "fsync", disk_full, call=3 if saves else 1),
    }[step]():
        yield

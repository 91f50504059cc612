"""Starts the threads of the frame path."""

import os
import signal
import threading
from collections.abc import Callable
from contextlib import suppress


def start_frame_thread(name: str, priority: int, work: Callable[[], None]) -> threading.Thread:
    def run() -> None:
        signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())  # they would cut a transfer short
        with suppress(PermissionError):  # it runs without, only less promptly on a busy machine
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(priority))
            # On one core, a frame passes between the threads in a warm cache and wakes no other core from
            # its sleep. The last, because a Pi takes its interrupts on the first.
            os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
        work()

    thread = threading.Thread(target=run, name=name, daemon=True)
    thread.start()
    return thread

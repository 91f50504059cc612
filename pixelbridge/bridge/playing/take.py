"""One recording: frames from the frame log into a recorder. It reads no clock, so `replay` uses it too."""

from pixelbridge.bridge.merge.frame_log import FrameLog
from pixelbridge.shows.files.recorder import Progress, Recorder


class Take:
    def __init__(self, recorder: Recorder, log: FrameLog) -> None:
        self.recorder = recorder
        self.missed = 0  # frames that the log had no room for, because the card was too slow
        self._log: FrameLog | None = log

    def drain(self, now_ns: int) -> bool:
        """Returns whether the recording goes on. Read the time before the call."""
        if self._log is None:
            return False
        self.missed = self._log.missed
        return self.recorder.add(self._log.take(), now_ns)

    def finish(self, now_ns: int) -> Progress:
        """Lets go of the log, and so of its memory."""
        self.drain(now_ns)
        self._log = None
        return self.recorder.finish(now_ns)

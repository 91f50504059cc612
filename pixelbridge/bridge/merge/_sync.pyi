from pixelbridge.bridge.merge._roster import Roster

class Sync:
    def __init__(self, roster: Roster) -> None: ...

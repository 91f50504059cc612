from collections.abc import Sequence
from typing import Literal

from pixelbridge.bridge.merge._feed import Feed
from pixelbridge.bridge.merge._receiver import Receiver
from pixelbridge.config.schema import Input
from pixelbridge.patch.channels import ChannelRun

def route(
    receiver: Receiver,
    inputs: Input,
    feeds: Sequence[Feed],
    ddp_runs: Sequence[ChannelRun],
) -> None: ...
def command(receiver: Receiver, number: int, action: Literal["cancel merge", "ltp", "htp", "clear"]) -> None: ...

"""`pixelbridge replay`"""

from __future__ import annotations

import json
from pathlib import Path
from typing import Annotated

import typer

from pixelbridge.cli import options
from pixelbridge.cli.latched import describe, print_output


def replay(
    patch: options.PatchArgument,
    capture: Annotated[Path, typer.Argument(metavar="CAPTURE", help="A pcap or pcapng file.", readable=False)],
    board: options.BoardOption = None,
    vcd: options.VcdOption = None,
    tail: Annotated[
        float,
        typer.Option(
            min=0, max=86400, metavar="SECONDS", callback=options.finite, help="Run on after the last packet."
        ),
    ] = 0.2,
    as_json: options.JsonOption = False,
) -> None:
    """Run a packet capture through the bridge, and print what the strips show. Opens no socket."""
    from pixelbridge.virtual.playback import play_capture

    options.check_vcd_spares(vcd, patch, capture)
    rig = options.load(patch, board)
    chains, counters = play_capture(rig, capture, round(tail * 1e9), vcd)
    outputs = [describe(name, chains[name]) for name in rig.outputs]
    if as_json:
        print(json.dumps({"packets": counters._asdict(), "outputs": outputs}))
        return
    print(f"{counters.received} packets: {counters.malformed} malformed, {counters.late} late, {counters.lost} lost")
    for output in outputs:
        print_output(output)

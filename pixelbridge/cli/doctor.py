"""`pixelbridge doctor`"""

import json
from pathlib import Path
from typing import Annotated

import typer

from pixelbridge.cli import options

RootOption = Annotated[
    Path, typer.Option(metavar="FOLDER", help="Take this folder as /, such as a mounted card.", readable=False)
]


def doctor(
    patch: options.PatchArgument,
    board: options.BoardOption = None,
    as_json: options.JsonOption = False,
    root: RootOption = Path("/"),
) -> None:
    """Check that this Pi is set up for a patch, and show how to mend it. Exits 1 if something needs mending."""
    from pixelbridge.rig.compile import load_rig
    from pixelbridge.system.doctor import examine
    from pixelbridge.system.machine import Machine

    machine = Machine(root, board)
    report = examine(load_rig(patch, machine.board), patch, machine)
    print(json.dumps(report.as_json(), indent=2) if as_json else report.as_text())
    if report.faults:
        raise typer.Exit(1)
    if not as_json:
        print("\nNothing needs mending.")

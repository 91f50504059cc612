"""The `pixelbridge` command. Each command loads what it needs only when it runs, since a Pi starts slowly."""

import io
import logging
import sys
from typing import Annotated

import typer

from pixelbridge import __version__
from pixelbridge.cli import (
    check,
    chips,
    demo,
    doctor,
    export,
    import_rig,
    init,
    replay,
    run,
    schedule,
    schema,
    send,
    service,
    verify,
)
from pixelbridge.errors import UserError, printable

app = typer.Typer(
    help="Turns Art-Net, sACN and DDP into LED pixel waveforms on a Raspberry Pi.",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    demo.demo,
    init.init,
    check.check,
    schedule.schedule,
    run.run,
    doctor.doctor,
    send.send,
    replay.replay,
    verify.verify,
    chips.chips,
    schema.schema,
):
    app.command()(command)
app.command("import")(import_rig.import_rig)
app.add_typer(service.app, name="service")
app.add_typer(export.app, name="export")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"pixelbridge {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s", datefmt="%H:%M:%S")
    logging.getLogger("pixelbridge").setLevel(logging.INFO)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may hold letters that the locale lacks
        sys.stdout.reconfigure(errors="backslashreplace")
    if sys.argv[1:2] != ["run"]:  # typer builds every command at each start, and these would delay the first frame
        from pixelbridge.cli import shows

        app.add_typer(shows.app, name="shows")
    try:
        app(prog_name="pixelbridge")
    except UserError as error:
        print(*map(printable, str(error).split("\n")), sep="\n", file=sys.stderr)
        sys.exit(2)

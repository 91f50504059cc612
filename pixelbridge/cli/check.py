"""`pixelbridge check`"""

import json
import sys
from typing import Annotated, Any

import typer

from pixelbridge.cli import options
from pixelbridge.cli.tables import print_table
from pixelbridge.errors import UserError


def check(
    patch: options.PatchArgument,
    board: options.BoardOption = None,
    as_json: options.JsonOption = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print only the address sheet, as CSV.")] = False,
) -> None:
    """Check a patch, and show its timing, frame rates, currents and address sheet."""
    from pixelbridge.patch import sheet
    from pixelbridge.rig.report import describe

    if as_json and as_csv:
        raise UserError("--json and --csv each take the whole output. Give one of them.")
    rig = options.load(patch, board)
    report = describe(rig)
    if as_json:
        print(json.dumps(report, indent=2))
        return
    if as_csv:
        sys.stdout.buffer.write(sheet.as_csv(sheet.rows(list(rig.outputs.values()))).encode())  # whatever the locale
    else:
        print(f"The patch works on a {report['board']}.")
        _print_report(report, rig.patch.input.artnet_offset)
    for warning in report["warnings"]:
        typer.echo(f"Warning: {warning}", err=as_csv)


def _print_report(report: dict[str, Any], artnet_offset: int) -> None:
    for output in report["outputs"]:
        _print_output(output)
    for supply in report["supplies"]:
        print(f"\nSupply {supply['name']}: {_current(supply)}")

    print("\nAddress sheet" + (f" (for Art-Net add {artnet_offset} to each universe)" if artnet_offset else ""))
    print_table(
        ("Output", "Segment", "Use", "Layout", "Pixels", "From universe", "slot", "To universe", "slot"),
        ([*{**row, "pixels": row["pixels"] or ""}.values()] for row in report["address_sheet"]),
    )
    if report["config_txt"]:
        print("\nLines for the end of /boot/firmware/config.txt", *report["config_txt"], sep="\n")
    if report["cmdline_txt"]:
        print("\nAdd to the one line of /boot/firmware/cmdline.txt", " ".join(report["cmdline_txt"]), sep="\n")
    if report["warnings"]:
        print()


def _print_output(output: dict[str, Any]) -> None:
    from pixelbridge.rig.report import universe_list

    print("\n{name}: {pixels} x {chip} ({order}), {driver} on GPIO {gpio}".format(**output))
    print(f"  Reads       {universe_list(output['universes']) if output['universes'] else 'nothing'}")
    if timing := output["timing"]:
        for bit, word in enumerate(("zero", "one")):
            width_ns, (least, most) = timing[f"{word}_ns"], timing[f"{word}_window_ns"]
            print(f"  Pulse for {bit} {width_ns:.0f} ns, in a window of {least}-{most}")
        print("  Period      {period_ns:.0f} ns; least margin {margin_ns:.0f} ns; reset {reset_us} us".format(**timing))
    print(f"  Frame rate  up to {output['top_frame_rate_hz']} a second")
    print(f"  Current     {_current(output)}" + (f", on supply {output['supply']}" if output["supply"] else ""))


def _current(load: dict[str, Any]) -> str:
    limit = f", held to {load['max_current_a']:g} A" if load["max_current_a"] else ""
    return f"{load['worst_case_current_a']:.2f} A at worst{limit}"

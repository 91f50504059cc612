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
    from pixelbridge.rig import sheet
    from pixelbridge.rig.report import describe

    if as_json and as_csv:
        raise UserError("--json and --csv each take the whole output. Give one of them.")
    rig = options.load(patch, board)
    report = describe(rig)
    if as_json:
        print(json.dumps(report, indent=2))
        return
    if as_csv:
        sys.stdout.buffer.write(sheet.as_csv(rig).encode())  # whatever the locale
    else:
        print(f"The patch works on a {report['board']}.")
        _print_report(report)
    for warning in report["warnings"]:
        typer.echo(f"Warning: {warning}", err=as_csv)


def _print_report(report: dict[str, Any]) -> None:
    for output in report["outputs"]:
        _print_output(output)
    for supply in report["supplies"]:
        print(f"\nSupply {supply['name']}: {_current(supply)}")

    _print_sheet(report["address_sheet"])
    if report["config_txt"]:
        print("\nLines for the end of /boot/firmware/config.txt", *report["config_txt"], sep="\n")
    if report["cmdline_txt"]:
        print("\nAdd to the one line of /boot/firmware/cmdline.txt", " ".join(report["cmdline_txt"]), sep="\n")
    if report["warnings"]:
        print()


def _print_sheet(sheet: list[dict[str, Any]]) -> None:
    def column(key: str) -> list[object]:
        return [row[key] for row in sheet]

    def spans(key: str) -> list[object]:
        return [_span(row[f"first_{key}"], row[f"last_{key}"]) for row in sheet]

    names = [("Output", column("output")), ("Segment", column("segment")), ("Use", column("use"))]
    print("\nAddress sheet")
    _print_columns(
        *names,
        ("Layout", column("layout")),
        ("Pixels", [row["pixels"] or None for row in sheet]),
        ("From universe", column("first_universe")),
        ("slot", column("first_slot")),
        ("To universe", column("last_universe")),
        ("slot", column("last_slot")),
        ("Picture", list(map(_picture, sheet))),
    )
    print("\nThe same rows by pin, and in each protocol's own numbers")
    _print_columns(
        *names,
        ("GPIO", column("gpio")),
        ("Pin", column("header_pin")),
        ("sACN", spans("sacn_universe")),
        ("Art-Net", spans("artnet_universe")),
        ("net:sub:uni", spans("artnet_address")),
        ("Channels", spans("channel")),
        ("DDP offset", column("ddp_offset")),
    )


def _print_columns(*columns: tuple[str, list[object]]) -> None:
    """Leaves out a column with nothing in it."""
    kept = [(heading, cells) for heading, cells in columns if any(cell is not None for cell in cells)]
    lines = zip(*(cells for _, cells in kept), strict=True)
    print_table([heading for heading, _ in kept], (["" if cell is None else cell for cell in line] for line in lines))


def _span(first: object, last: object) -> object:
    return first if first == last else "-".join("none" if end is None else str(end) for end in (first, last))


def _picture(row: dict[str, Any]) -> str | None:
    if row["canvas"] is None:
        return "{width} x {height}".format(**row) if (row["height"] or 1) > 1 else None
    return ("{canvas}, {width} x {height}" + ("" if row["x"] is None else " at {x}, {y}")).format(**row)


def _print_output(output: dict[str, Any]) -> None:
    from pixelbridge.rig.report import universe_list

    print("\n{name}: {pixels} x {chip} ({order}), {driver} on GPIO {gpio} (header pin {header_pin})".format(**output))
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

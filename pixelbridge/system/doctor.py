"""Runs every check of a machine against a patch."""

from pathlib import Path

from pixelbridge.rig.compile import Rig
from pixelbridge.system.boot import BootFiles
from pixelbridge.system.boot_checks import check_boot
from pixelbridge.system.devices import check_board, check_nodes
from pixelbridge.system.findings import Report
from pixelbridge.system.machine import Machine
from pixelbridge.system.network import check_network
from pixelbridge.system.pins import check_pins


def examine(rig: Rig, patch: Path, machine: Machine) -> Report:
    boot = BootFiles(machine)
    findings = [
        *check_board(rig, machine, boot),
        *check_boot(rig, machine, boot),
        *check_pins(rig, machine, boot),
        *check_nodes(rig, patch, machine),
        *check_network(rig, machine),
    ]
    return Report(rig.board.name, boot, findings)

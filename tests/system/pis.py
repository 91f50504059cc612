"""Made-up Raspberry Pis, each a root folder."""

import os

from pixelbridge.rig.compile import load_rig
from pixelbridge.system.doctor import examine
from pixelbridge.system.machine import Machine
from tests.support.patches import patch_text

# Processor and revision code, from the Raspberry Pi documentation.
MODELS = {
    "zero2": ("bcm2837", 0x902120),
    "pi3": ("bcm2837", 0xA02082),
    "pi4": ("bcm2711", 0xC03114),
    "pi400": ("bcm2711", 0xC03130),
    "pi5": ("bcm2712", 0xD04170),
}
CONFIG, CMDLINE = "boot/firmware/config.txt", "boot/firmware/cmdline.txt"
FRESH_CONFIG = """\
#dtparam=spi=on
dtparam=audio=on
dtoverlay=vc4-kms-v3d
max_framebuffers=2

[cm4]
otg_mode=1

[cm5]
dtoverlay=dwc2,dr_mode=host

[all]
"""
FRESH_CMDLINE = "console=serial0,115200 console=tty1 root=PARTUUID=0a1b2c3d-02 rootwait\n"


class Pi:
    def __init__(self, root, model="pi4", config=FRESH_CONFIG, revision=None):
        self.root = root
        processor, usual = MODELS[model]
        self.write("proc/device-tree/compatible", f"raspberrypi,{model}\0brcm,{processor}\0")
        self.write("proc/device-tree/system/linux,revision").write_bytes((revision or usual).to_bytes(4, "big"))
        self.write("proc/sys/net/core/rmem_max", "212992\n")
        self.write("sys/class/net/lo/operstate", "unknown\n")
        self.write("sys/class/net/eth0/operstate", "up\n")
        self.write("etc/group", "".join(f"{name}:x:{os.getgid()}:\n" for name in ("spi", "gpio", "video")))
        self.write(CONFIG, config)
        self.write(CMDLINE, FRESH_CMDLINE)
        self.nodes("mem", "vcio")

    def write(self, path, text=""):
        file = self.root / path
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
        return file

    def read(self, path):
        return (self.root / path).read_text()

    def nodes(self, *names, mode=0o660):
        """Pipes stand in for them, so that whoever opened one to read would hang."""
        for name in names:
            node = self.root / "dev" / name
            node.parent.mkdir(parents=True, exist_ok=True)
            node.unlink(missing_ok=True)
            os.mkfifo(node)
            node.chmod(mode)

    def patch(self, *outputs, path="var/lib/pixelbridge/patch.toml", **tables):
        return self.write(path, patch_text(*outputs, **tables))

    def examine(self, *outputs, **tables):
        machine = Machine(self.root)
        patch = self.patch(*outputs, **tables)
        return examine(load_rig(patch, machine.board), patch, machine)

    def faults(self, *outputs, **options):
        """By check. Whether the tests' own user may open /dev/mem is left out."""
        faults = self.examine(*outputs, **options).faults
        return {fault.check: fault for fault in faults if "with sudo" not in fault.text}

    def snapshot(self):
        return {path: path.is_file() and path.read_bytes() for path in self.root.rglob("*")}

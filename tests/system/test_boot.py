"""config.txt is read as the Raspberry Pi documentation says the firmware reads it."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pixelbridge.system.boot import BootFiles
from pixelbridge.system.machine import Machine
from tests.system.pis import CONFIG, Pi


@pytest.mark.parametrize(
    ("model", "filters", "applies"),
    [
        ("pi4", "[pi4]", True),
        ("pi4", "[pi3]", False),
        ("pi4", "[pi400]", False),
        ("pi4", "[cm4]", False),
        ("pi400", "[pi4]", True),
        ("zero2", "[pi0]", True),
        ("zero2", "[pi02]", True),
        ("zero2", "[pi3]", False),
        ("pi3", "[pi3+]", False),
        ("pi5", "[pi4]\n[pi5]", True),
        ("pi4", "[pi3]\n[all]", True),
        ("pi4", "[none]\n[pi4]", False),
        ("pi4", "[none]\n[all]", True),
        ("pi4", "[board-type=0x11]", True),
        ("pi4", "[board-type=0x14]", False),
        ("pi4", "[0x12345678]", True),
        ("pi4", "[0x12345679]\n[pi4]", False),
        ("pi4", "[gpio4=1]\n[pi4]", False),
        ("pi4", "[HDMI:1]", True),
    ],
)
def test_filters(tmp_path, model, filters, applies):
    Pi(tmp_path, model, f"{filters}\ncore_freq=300\n").write("proc/device-tree/serial-number", "1000000012345678\0")
    assert BootFiles(Machine(tmp_path)).value("core_freq") == ("300" if applies else None)


@pytest.mark.parametrize(
    ("config", "audio"),
    [
        ("#dtparam=audio=on", None),
        ("dtparam=audio", "on"),
        ("dtparam=spi=on,audio=on\r\n", "on"),
        ("dtparam=audio=on\ndtparam=audio=off", "off"),
        ("dtparam=audio=on\ndtoverlay=vc4-kms-v3d\ndtparam=audio=off", "on"),
        ("dtparam=audio=on\ndtoverlay=vc4-kms-v3d\ndtoverlay=\ndtparam=audio=off", "off"),
        ("dtparam=" + "x" * 90 + ",audio=on", None),
    ],
)
def test_the_last_parameter_in_scope_wins(pi, config, audio):
    pi.write(CONFIG, config)
    assert BootFiles(Machine(pi.root)).value("dtparam=audio") == audio


def test_includes_are_read_in_place_under_their_filter_and_a_loop_ends(pi):
    pi.write(CONFIG, "a=1\ninclude more.txt\nb=1\ninclude missing.txt\n[pi3]\ninclude other.txt\n")
    pi.write("boot/firmware/more.txt", "a=2\nb=2\ninclude more.txt\n")
    pi.write("boot/firmware/other.txt", "c=3\n")
    boot = BootFiles(Machine(pi.root))
    assert [boot.value(key) for key in "abc"] == ["2", "1", None]
    assert boot.settings["a"].line.file == "/boot/firmware/more.txt"


def test_the_boot_folder_is_the_new_one_else_the_old_one_but_never_the_notice(pi):
    pi.write("boot/config.txt", "a=old\n")
    assert BootFiles(Machine(pi.root)).config_path == "/boot/firmware/config.txt"
    (pi.root / CONFIG).unlink()
    boot = BootFiles(Machine(pi.root))
    assert (boot.value("a"), boot.cmdline_path) == ("old", "/boot/cmdline.txt")
    pi.write("boot/config.txt", "The file you are looking for has moved to /boot/firmware/config.txt\n")
    assert not BootFiles(Machine(pi.root)).found


def test_config_may_name_another_command_line_but_only_on_the_boot_partition(pi):
    pi.write(CONFIG, "cmdline=../../show.txt\n")
    pi.write("boot/firmware/show.txt", "quiet rootwait\nsecond=line\n")
    assert BootFiles(Machine(pi.root)).kernel_options == ["quiet", "rootwait"]


PIECES = [b"[", b"]", b"\n", b"\r", b"=", b",", b"\0", b"\xff", b" ", b"0x", b"9", b"pi4", b"board-type=", b"include "]


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], deadline=None)
@given(st.lists(st.sampled_from([*PIECES, b"dtoverlay=", b"vc4-kms-v3d", b"dtparam=", b"audio", b"cmdline="])))
def test_the_offered_ending_takes_effect_after_any_file(pi, pieces):
    before = b"".join(pieces)
    (pi.root / CONFIG).write_bytes(before)
    ending = BootFiles(Machine(pi.root)).ending(["dtparam=audio=off", "core_freq=500"])
    (pi.root / CONFIG).write_bytes(before + "\n".join(["", *ending]).encode())
    boot = BootFiles(Machine(pi.root))
    assert (boot.value("dtparam=audio"), boot.value("core_freq")) == ("off", "500")


def test_a_cm0_holds_its_core_clock_under_its_own_filter(tmp_path):
    Pi(tmp_path, "zero2", "[pi0]\ncore_freq=250\n")
    revision = tmp_path / "proc/device-tree/system/linux,revision"
    revision.parent.mkdir(exist_ok=True)
    revision.write_bytes(0x9021B0.to_bytes(4))
    boot = BootFiles(Machine(tmp_path))
    assert boot.value("core_freq") is None
    assert "[cm0]" in boot.ending(["core_freq=250"])

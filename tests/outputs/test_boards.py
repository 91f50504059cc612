"""Which board this is."""

import pytest

from pixelbridge.errors import UserError
from pixelbridge.outputs import boards


@pytest.mark.parametrize(
    ("compatible", "name"),
    [
        ("raspberrypi,model-zero-w brcm,bcm2835", "pi3"),
        ("raspberrypi,2-model-b brcm,bcm2836", "pi3"),
        ("raspberrypi,model-zero-2-w brcm,bcm2837", "pi3"),
        ("raspberrypi,400 brcm,bcm2711", "pi4"),
        ("raspberrypi,5-model-b brcm,bcm2712", "pi5"),
        ("pine64,rock64 rockchip,rk3328", None),
    ],
)
def test_the_device_tree_names_the_family(tmp_path, compatible, name):
    (tmp_path / "proc/device-tree").mkdir(parents=True)
    (tmp_path / "proc/device-tree/compatible").write_text(compatible.replace(" ", "\0") + "\0")
    assert boards.detect(tmp_path) == boards.BOARDS.get(name)


def test_no_device_tree_is_no_pi(tmp_path):
    assert boards.detect(tmp_path) is None


def test_a_name_is_taken_in_any_case_and_a_wrong_one_gets_the_nearest():
    assert boards.choose("Pi5").name == "pi5"
    with pytest.raises(UserError, match='Did you mean "pi4"'):
        boards.choose("rpi4")


@pytest.mark.parametrize(
    ("family", "names"),
    [
        ("pi3", "pi0, pi1, pi2, Pi 3 A+, pi3b+, zero, Zero 2 W, pi-zero-w, cm3+, CM0, Raspberry Pi 3 Model B Plus"),
        ("pi4", "pi4b, pi400, cm4, CM4S, Raspberry Pi Compute Module 4"),
        ("pi5", "pi500, cm5, Raspberry Pi 5"),
    ],
)
def test_real_boards_go_by_their_names(family, names):
    assert {boards.choose(name).name for name in names.split(", ")} == {family}


@pytest.mark.parametrize("name", ["pi6", "pi50", "cm9"])
def test_a_wrong_number_is_not_taken_for_another_board(name):
    with pytest.raises(UserError, match="Use pi0 to pi5"):
        boards.choose(name)

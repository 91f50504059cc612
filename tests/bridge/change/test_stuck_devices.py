"""Changes of patch on real threads, while a device hangs or fails."""

import threading
import time

import pytest

from pixelbridge.bridge import systemd
from pixelbridge.bridge.ports import port_thread
from pixelbridge.errors import DeviceError
from tests.bridge.watched import Gate, watched
from tests.support.changing import change
from tests.support.packets import artdmx, sacn
from tests.support.patches import output
from tests.support.process import send_to, wait_until


def two_ports(pixels=1, order="rgb"):
    return output(name="slow", pixels=pixels, order=order), output(name="well", gpio=10, universe=2, order=order)


def test_a_change_is_not_over_until_every_thread_has_left_the_old_patch(monkeypatch):
    gate = Gate(monkeypatch, "pwm")
    monkeypatch.setattr(port_thread, "_RUNNING_PATIENCE_NS", 600 * 10**9)
    with watched(*two_ports()) as stage:
        changing = threading.Thread(target=change, args=[stage.bridge, *two_ports(order="grb")])
        with gate.shut():
            old = stage.bridge.path.built
            changing.start()
            wait_until(lambda: stage.bridge.path.built is not old)
            changing.join(0.3)
            assert changing.is_alive()
        changing.join()
        assert all(thread.is_playing for thread in stage.bridge.threads.in_use)


@pytest.mark.parametrize(
    "after",
    [two_ports(2, "grb"), two_ports(500, "grb"), two_ports(1, "grb"), two_ports(2, "grb")[1:]],
    ids=["same device", "reopened", "shortened", "removed"],
)
def test_a_stuck_device_holds_up_neither_a_change_nor_the_other_ports(monkeypatch, caplog, after):
    gate = Gate(monkeypatch, "pwm")
    monkeypatch.setattr(port_thread, "_RUNNING_PATIENCE_NS", 800_000_000)
    with watched(*two_ports(2)) as stage:
        with gate.shut():
            change(stage.bridge, *after)
            send_to(stage.address, sacn(1, [7, 8, 9] * 170), sacn(2, [1, 2, 3] * 3))
            stage.wait_for("well", [(1, 2, 3)] * 3)
            assert stage.chains["well"].chip.order == "grb"
            assert ("The pwm device does not answer" in caplog.text) == (len(after) == 2)
        if len(after) == 2:  # once the device answers, its strip plays the new patch
            wait_until(lambda: stage.bridge.threads.retry() or stage.bridge.threads.by_driver["pwm"].is_playing)
            wait_until(lambda: stage.bridge.path.built.port_of[18].look(18)[0][:3] == bytes([8, 7, 9]))


def test_the_watchdog_goes_hungry_while_a_device_is_stuck(monkeypatch):
    gate, fed = Gate(monkeypatch, "pwm"), []
    monkeypatch.setattr(port_thread, "_RUNNING_PATIENCE_NS", 800_000_000)
    monkeypatch.setattr(systemd, "_WATCHDOG_S", 0.01)
    monkeypatch.setattr(systemd, "under_systemd", lambda: True)
    monkeypatch.setattr(systemd, "notify", fed.append)

    def is_fed():
        fed.clear()
        for _ in range(20):
            send_to(stage.address, artdmx(2, [1, 2, 3]))
            time.sleep(0.01)
        return bool(fed)

    with watched(*two_ports()) as stage, systemd.feeding_watchdog(stage.bridge):
        with gate.shut():
            wait_until(lambda: stage.bridge.threads.by_driver["pwm"].is_stuck)
            wait_until(lambda: not is_fed())
        wait_until(is_fed)


def retry_until(stage, condition):
    wait_until(lambda: stage.bridge.threads.retry() or stage.bridge.watch() or condition())


@pytest.mark.parametrize("after", [two_ports(1), two_ports()[1:]], ids=["shortened", "removed"])
def test_a_blackout_that_a_stuck_device_missed_goes_first_when_it_answers(monkeypatch, after):
    gate = Gate(monkeypatch, "pwm")
    monkeypatch.setattr(port_thread, "_RUNNING_PATIENCE_NS", 800_000_000)
    with watched(*two_ports(60)) as stage:
        send_to(stage.address, artdmx(1, [255] * 180))
        stage.wait_for("slow", [(255, 255, 255)] * 60)
        old = stage.bridge.path.built.ports["pwm"]
        with gate.shut():
            change(stage.bridge, *after)
        retry_until(stage, lambda: stage.bridge.threads.by_driver["pwm"].is_settled)

        assert old.dark_ns(18) < time.monotonic_ns()
        assert stage.bridge.threads.by_driver["pwm"].is_playing == (len(after) == 2)


@pytest.mark.parametrize("old_plan_opens", [True, False])
def test_a_blackout_that_a_failed_device_missed_goes_first_or_is_reported(monkeypatch, caplog, old_plan_opens):
    gate, broken = Gate(monkeypatch, "pwm"), set()
    working = port_thread.simulated_device

    def device(plan):
        if plan.driver == "pwm" and plan.strips[0].pixels in broken:
            raise DeviceError("The device is gone.")
        return working(plan)

    monkeypatch.setattr(port_thread, "simulated_device", device)
    with watched(*two_ports(60)) as stage:
        thread, old = stage.bridge.threads.by_driver["pwm"], stage.bridge.path.built.ports["pwm"]
        broken |= {1, 60}
        gate.error = 1
        wait_until(lambda: not thread.is_alive)
        change(stage.bridge, *two_ports(1))
        gate.error = 0
        broken -= {1, 60} if old_plan_opens else {1}
        retry_until(stage, lambda: thread.is_playing)

        assert (old.dark_ns(18) < time.monotonic_ns()) == old_plan_opens
        assert ("GPIO 18 could not be blacked out" in caplog.text) != old_plan_opens


def test_a_device_that_hangs_in_opening_holds_up_neither_its_supply_nor_a_blackout(monkeypatch):
    may_open, usual = threading.Event(), port_thread.simulated_device
    monkeypatch.setattr(port_thread, "_OPENING_PATIENCE_NS", 600 * 10**9)
    monkeypatch.setattr(
        port_thread, "simulated_device", lambda plan: (plan.driver == "pwm" or may_open.wait(60)) and usual(plan)
    )
    supply, first = [{"name": "psu", "max_current_a": 10}], output(pixels=1, supply="psu")
    with watched(first, supply=supply) as stage:
        outputs = first, output(name="new", gpio=21, supply="psu")
        changing = threading.Thread(target=change, args=[stage.bridge, *outputs], kwargs={"supply": supply})
        changing.start()
        wait_until(lambda: stage.bridge.threads.by_driver["pcm"].is_alive)
        with stage.bridge.lock:
            send_to(stage.address, artdmx(1, [255] * 4))
            stage.wait_for("strip", [(255, 255, 255)])
        assert changing.is_alive()
        may_open.set()
        changing.join()

"""The sender inside the process."""

from types import SimpleNamespace

import pytest

from pixelbridge.bridge.monitor import Monitor
from tests.bridge.scene import BLACK, BLUE, GREEN, RED, Desk, keep_sending, stage_of, strip
from tests.support.packets import artdmx, sacn
from tests.support.stage import Stage


def commit(stage, priority=0, ms=25, **universes):
    frame = {int(name[1:]): bytes(slots) for name, slots in universes.items()}
    stage.path.local.commit(frame, stage.now_ns, name="evening", priority=priority)
    return stage.show(ms=ms)


def test_a_frame_reaches_every_port_whole_and_at_once_whatever_protocols_are_on():
    stage = Stage(strip([1, 2]), strip([3], name="other", gpio=10), input={"protocols": ["ddp"]})
    began_ns = stage.now_ns
    commit(stage, u1=RED, u2=GREEN, u3=BLUE, u77=RED)
    assert (stage.looks(), stage.pixels("other")) == ([[BLACK] * 2, [RED, GREEN]], [BLUE])
    assert stage.starts_ns(began_ns) == [began_ns] * 2


@pytest.mark.parametrize(("on_loss", "after"), [("hold", RED), ("black", BLACK)])
def test_it_never_times_out_and_its_end_is_a_loss(on_loss, after):
    stage = stage_of(on_loss=on_loss)
    assert commit(stage, ms=20_000, u1=RED) == [RED]
    stage.path.local.end(stage.now_ns)
    assert stage.show() == [after]


def test_it_leaves_a_universe_that_its_next_frame_lacks_and_missing_slots_are_zero():
    stage = stage_of([1, 2], on_loss="#000009")
    commit(stage, u1=BLUE, u2=RED)
    assert commit(stage, u1=[7]) == [(7, 0, 0), (0, 0, 9)]


@pytest.mark.parametrize(("priority", "shown"), [(49, RED), (50, BLUE), (51, BLUE)])
def test_a_console_of_its_priority_or_more_takes_the_universes_that_it_sends(priority, shown):
    stage, desk = stage_of([1, 2], on_loss="black"), Desk(1, priority=priority)
    commit(stage, 50, u1=RED, u2=RED)
    stage.show(*desk.frame(BLUE))
    assert commit(stage, 50, u1=RED, u2=GREEN) == [shown, GREEN]
    assert stage.show(*desk.goodbye()) == [RED, GREEN]
    assert not any(BLACK in look for look in stage.looks()[1:])


def test_none_of_its_levels_stay_behind_a_short_console_whichever_came_first():
    stage = stage_of(pixels=2)
    commit(stage, u1=RED * 2)
    assert stage.show(sacn(1, BLUE, priority=10)) == [BLUE, BLACK]
    assert commit(stage, 20, u1=RED * 2) == [RED, RED]
    stage.path.local.end(stage.now_ns)
    assert stage.show()[0] == BLUE


def test_a_console_that_has_released_every_slot_does_not_take_over():
    stage, desk = stage_of(), Desk(1)
    commit(stage, u1=RED)
    assert stage.show(*desk.frame(BLACK, start_code=0xDD), *desk.frame(BLUE)) == [RED]
    assert stage.show(*desk.frame([9] * 3, start_code=0xDD)) == [BLUE]


def test_it_outlasts_a_change_of_patch_and_lights_universes_patched_later():
    stage = stage_of([1, 2], on_loss="black")
    commit(stage, u1=RED, u2=GREEN, u3=BLUE)
    stage.repatch(strip([3, 1], on_loss="black"))
    assert stage.show() == [BLUE, RED]
    assert list(stage.universes) == [1, 3]
    stage.repatch(strip([2, 1], on_loss="black"))
    assert stage.show() == [GREEN, RED]


def test_full_tables_neither_keep_it_out_nor_lose_a_console_to_it():
    stage = stage_of(range(1, 9))
    stage.show(*(sacn(cid % 8 + 1, BLUE, cid=cid, priority=5) for cid in range(64)))
    assert commit(stage, 6, u1=RED) == [RED] + [BLUE] * 7
    assert sum(len(each.sources) for each in stage.universes.values()) == 64


def test_the_status_lists_it_and_nothing_is_diagnosed():
    stage = stage_of([1, 2])
    commit(stage, u1=RED, u2=RED)
    keep_sending(stage, 3000, lambda: [artdmx(1, BLUE)])
    monitor = Monitor(SimpleNamespace(path=stage.path, rig=stage.rig))
    monitor._outputs = SimpleNamespace(review=lambda _: None, status=dict, warnings=[])
    monitor.review(stage.now_ns, [])
    status = monitor.status()
    listed = [
        [(each["protocol"], each["name"], each["shown"]) for each in one["sources"]] for one in status["universes"]
    ]
    assert listed == [[("artnet", "", True), ("local", "evening", False)], [("local", "evening", True)]]
    assert ([each["state"] for each in status["universes"]], status["diagnoses"]) == (["live", "live"], [])


@pytest.mark.parametrize("fault", [{"priority": 201}, {"u1": bytes(513)}])
def test_a_bad_frame_is_refused_and_the_look_stays(fault):
    stage = stage_of(on_loss="black")
    commit(stage, u1=RED)
    with pytest.raises(ValueError, match=r"201|513"):
        commit(stage, **fault)
    assert stage.show() == [RED]

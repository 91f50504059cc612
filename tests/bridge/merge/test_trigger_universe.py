"""The trigger slot's universe is patched, as discovery and the page learn from the survey."""

from pixelbridge.bridge.merge import _survey
from tests.support.packets import artdmx
from tests.support.patches import output
from tests.support.stage import Stage


def test_it_is_patched_and_holds_up_no_frame():
    stage = Stage(output(pixels=1), playback={"trigger": {"universe": 9}})
    assert stage.show(artdmx(9, b"\1\0"), artdmx(1, b"\1\2\3\0")) == [(1, 2, 3)]
    assert stage.show(artdmx(1, b"\4\5\6\0")) == [(4, 5, 6)]
    found = _survey.universes(stage.receiver, stage.now_ns)
    assert [(each.number, each.patched, len(each.sources)) for each in found] == [(1, True, 1), (9, True, 1)]

"""Taking outputs for a test over HTTP, and giving them back."""

import pytest

from tests.support.packets import artdmx
from tests.support.patches import output
from tests.support.process import wait_until
from tests.web.hosting import web_patch


def test_one_output_is_taken_and_given_back(host):
    site = host(web_patch(output(pixels=1), output(name="b & c", pixels=1, gpio=13)))
    site.send(artdmx(1, [1, 2, 3, 4]))
    assert [each["override"] for each in site.show("blackout", output="b & c")["outputs"]] == [None, "blackout"]
    site.wait_for_wire([1, 2, 3])
    site.wait_for_wire([0, 0, 0], "b & c")
    assert site.ask("DELETE", "/api/override?output=b%20%26%20c").status == 200
    site.wait_for_wire([1, 2, 3], "b & c")


def test_a_moving_pattern_moves_and_never_comes_back_after_release(host):
    site, seen = host(), set()
    site.show("rainbow")
    wait_until(lambda: seen.add(site.wire()) or len(seen) > 4)
    for _ in range(20):
        site.show("rainbow")
        site.ask("DELETE", "/api/override")
        assert site.get("/api/status")["outputs"][0]["override"] is None
    site.wait_for_wire(bytes(9))


def test_a_pattern_is_painted_anew_for_a_reloaded_patch(host):
    site = host()
    site.show("blue")
    site.save(web_patch(output(chip="tm1814", pixels=2, brightness=0.2)))
    site.wait_for_wire([0, 0, 0, 51] * 2)


def test_the_current_limit_holds_under_a_pattern(host):
    site = host(web_patch(output(pixels=100, max_current_a=1)))
    site.show("white")
    wait_until(lambda: site.get("/api/status")["outputs"][0]["limiting"])
    assert 0.9 < sum(site.wire()) / 255 * 0.020 <= 1


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        ({"pattern": "rainbo"}, 400, 'Did you mean "rainbow"'),
        ({"pattern": "red", "output": "strp"}, 404, 'Did you mean "strip"'),
        ({"pattern": "red", "level": 2}, 400, "level"),
        ({"pattern": "red", "ouput": "strip"}, 400, "ouput"),
        ({"pattern": "order", "position": 4}, 400, "Use 1 to 3"),
        ({"pattern": "length", "position": 4}, 400, "Use 1 to 3"),
    ],
)
def test_a_bad_request_takes_nothing_from_the_console(host, body, status, words):
    site = host()
    reply = site.ask("PUT", "/api/override", body)
    assert (reply.status, site.bridge.path.overrides.looks) == (status, {})
    assert words in reply.json["error"]


def test_a_blackout_stays_with_its_pin_when_names_change_or_swap(host):
    site = host(web_patch(output(name="a", pixels=1), output(name="b", gpio=13, pixels=1)))
    site.send(artdmx(1, [1, 2, 3, 4]))
    site.show("blackout", output="a")
    site.save(web_patch(output(name="b", pixels=1), output(name="a", gpio=13, pixels=1)))
    site.wait_for_wire([1, 2, 3], "a")
    site.wait_for_wire([0, 0, 0], "b")
    assert [each["override"] for each in site.get("/api/status")["outputs"]] == ["blackout", None]


@pytest.mark.parametrize(("asked", "added"), [({}, "blackout"), ({"output": "strip"}, None)])
def test_only_a_look_for_all_outputs_covers_one_added_later(host, asked, added):
    site = host()
    site.show("blackout", **asked)
    site.save(web_patch(output(), output(name="new", gpio=13)))
    assert [each["override"] for each in site.get("/api/status")["outputs"]] == ["blackout", added]

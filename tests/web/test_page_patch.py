"""The Patch and Addresses views, in Chromium."""

import re
import tomllib
import zipfile

import pytest

from pixelbridge.config.starter import starter_text
from pixelbridge.encoders.chips import CHIPS
from tests.support.patches import output
from tests.support.process import wait_until
from tests.web.hosting import TOKEN, press, web_patch


def enter(page, label, text):
    field = page.get_by_label(label, exact=True).last
    field.fill(text)
    field.blur()


def saved(site, page):
    press(page, "Save and run")
    page.get_by_text("Saved and running").wait_for()
    return tomllib.loads(site.path.read_text())


def test_from_the_starter_patch_to_light(host, visit, expect):
    site = host(starter_text(CHIPS["tm1804"], 18, 50, "127.0.0.1:0"), TOKEN)
    page, requests = visit(site), []
    page.on("request", lambda request: requests.append(request.url))
    press(page, "Set up the strip")
    page.get_by_label("Chip").select_option("tm1814")
    for attempt in ("a guess", TOKEN):
        page.get_by_label("Token", exact=True).fill(attempt)
        press(page, "Unlock")
    expect(page.get_by_label("Current (mA)")).to_have_value("6.5")
    enter(page, "Current (mA)", "18 18 18 12.5")
    page.get_by_label("Pixels", exact=True).fill("2")  # and straight to the button
    [strip] = saved(site, page)["output"]
    assert (strip["chip"], strip["current_ma"]) == ("tm1814", {"r": 18, "g": 18, "b": 18, "w": 12.5})
    assert "# as QLC+ counts" in site.path.read_text()
    page.get_by_role("link", name="Test").click()
    press(page, "Red")
    site.wait_for_wire([0, 128, 0, 0] * 2)
    assert TOKEN not in "".join(requests)


def test_a_link_can_carry_the_token(host, visit, expect):
    site = host(token=TOKEN)
    page = visit(site, f"token={TOKEN}")
    press(page, "Identify strip")
    expect(page.locator("#override")).to_be_visible()
    assert TOKEN not in page.url


def test_form_and_text_are_one_draft_with_errors_in_place(host, visit, expect):
    site = host()
    page = visit(site, "patch", "desktop")
    enter(page, "Pixels", "1.000")
    expect(page.get_by_label("Pixels", exact=True)).to_have_accessible_description(re.compile("Write a whole number"))
    press(page, "Save and run")
    expect(page.get_by_label("Pixels", exact=True)).to_be_focused()
    press(page, "TOML")
    text = page.get_by_label("Patch as TOML")
    expect(text).to_have_value(web_patch().replace("pixels = 3", 'pixels = "1.000"'))
    text.fill("# mine\nname = truss")
    expect(page.locator("#gutter .error")).to_have_text("2")
    text.fill(web_patch(output(pixels=2000)))
    press(page, "Form")
    expect(page.get_by_label("Pixels", exact=True)).to_have_value("2000")
    expect(page.locator("#draft-notes")).to_contain_text("too long for 40 frames")
    expect(page.locator("#sheet")).to_contain_text("universe 12, slot 390")
    assert site.path.read_text() == web_patch()


def test_adding_and_removing_outputs_segments_and_rarer_keys(host, visit, expect):
    site = host()
    page = visit(site, "patch")
    press(page, "Add segment")
    expect(page.get_by_label("Pixels", exact=True)).to_have_count(2)
    page.get_by_text("More segment settings").last.click()
    enter(page, "Dimmer: universe", "4")
    press(page, "Add output")
    expect(page.get_by_label("Pixels", exact=True)).to_have_count(3)
    first, second = saved(site, page)["output"]
    assert first["segment"][1] == {"pixels": 50, "dimmer": {"universe": 4}}
    assert second == {"name": "strip 2", "chip": "tm1804", "gpio": 13, "segment": [{"universe": 5, "pixels": 50}]}
    page.get_by_role("button", name="Remove output").first.click()
    expect(page.get_by_label("Pixels", exact=True)).to_have_count(1)
    assert saved(site, page)["output"] == [second]


def test_putting_a_panel_on_a_new_canvas(host, visit, expect):
    site = host()
    page = visit(site, "patch", "desktop")
    page.get_by_text("More segment settings").click()
    for label, text in (("Pixels", ""), ("Universe", ""), ("Width", "2"), ("Height", "3"), ("X on canvas", "15")):
        enter(page, label, text)
    page.get_by_label("First chip").select_option("bottom-left")
    enter(page, "Canvas", "canvas 1")
    press(page, "Add canvas")
    expect(page.get_by_label("X on canvas")).to_have_accessible_description(re.compile("Use x = 14 or less"))
    enter(page, "Width", "17")  # the canvas's
    patch = saved(site, page)
    assert patch["canvas"] == [{"name": "canvas 1", "width": 17, "height": 16, "universe": 2}]
    assert patch["output"][0]["segment"] == [
        {"width": 2, "height": 3, "x": 15, "start": "bottom-left", "canvas": "canvas 1"}
    ]
    expect(page.locator("#sheet")).to_contain_text("canvas 1, 2 \u00d7 3 at 15, 0")
    expect(page.locator("#sheet")).to_contain_text("GPIO 18, header pin 12")


def test_the_sheet_of_a_wall_breaks_no_word_and_shows_its_last_column(host, visit, expect):
    panel = {"canvas": "wall", "x": 16, "width": 16, "height": 16}
    wall = {"name": "wall", "width": 32, "height": 32, "universe": 1}
    site = host(web_patch(output(panel), canvas=[wall], input={"protocols": ["artnet", "sacn", "ddp"]}))
    page = visit(site, "sheet", "desktop")
    expect(page.get_by_role("cell", name="GPIO 18, header pin 12")).to_be_in_viewport(ratio=1)
    assert max(row.bounding_box()["height"] for row in page.locator("#sheet tr").all()) < 110


@pytest.mark.parametrize(
    ("order", "chip", "kept"), [("grb", "tm1803", "grb"), ("rgb", "ws2812b", None), ("grb", "tm1814", None)]
)
def test_another_chip_keeps_an_order_that_belongs_to_the_strip(host, visit, expect, order, chip, kept):
    site = host(web_patch(output(order=order)))
    page = visit(site, "patch")
    page.get_by_label("Chip", exact=True).select_option(chip)
    expect(page.locator("#draft-state")).not_to_have_text("Saved and running")
    assert saved(site, page)["output"][0].get("order") == kept


def test_work_outlasts_a_dismissed_prompt_a_failed_save_and_a_page_reload(host, visit, expect):
    site = host(token=TOKEN)
    page = visit(site, "patch")
    enter(page, "Pixels", "77")
    press(page, "Cancel")
    page.reload()
    page.get_by_label("Token", exact=True).fill(TOKEN)
    page.keyboard.press("Enter")
    expect(page.get_by_label("Pixels", exact=True)).to_have_value("77")
    obstacle = site.path.with_name(".patch.toml.saving")
    obstacle.mkdir()
    press(page, "Save and run")
    expect(page.get_by_role("dialog")).to_contain_text("Cannot write")
    press(page, "OK")
    obstacle.rmdir()
    assert saved(site, page)["output"][0]["segment"][0]["pixels"] == 77


def test_a_stale_draft_asks_before_it_overwrites(host, visit, expect):
    site, theirs = host(), web_patch(output(pixels=9))
    page = visit(site, "patch")
    enter(page, "Pixels", "77")
    site.save(theirs)
    expect(page.locator("#draft-notes")).to_contain_text("Someone else")
    press(page, "Save and run")
    press(page, "Cancel")
    assert site.path.read_text() == theirs
    press(page, "Save and run")
    press(page, "Overwrite theirs")
    wait_until(lambda: page.locator("#draft-state").inner_text() == "Saved and running")
    assert site.path.read_text() == web_patch(output(pixels=77))
    site.save(theirs)
    expect(page.get_by_label("Pixels", exact=True)).to_have_value("9")


def test_a_broken_file_is_shown_and_mended(host, visit, expect, tmp_path):
    (tmp_path / "patch.toml.last-good").write_text(web_patch())
    site = host(web_patch().replace('"tm1804"', "tm1804"))
    page = visit(site)
    expect(page.locator("#alerts")).to_contain_text("the last good copy is running")
    press(page, "Mend it")
    expect(page.locator("#problems")).to_contain_text("Text needs quotes")
    press(page, "Use the running patch")
    assert saved(site, page) == tomllib.loads(web_patch())
    expect(page.locator("#alerts")).to_be_hidden()


def test_opening_a_file_reloading_and_downloads(host, visit, expect, tmp_path):
    site, text = host(), "# Bühne\n" + web_patch(output(pixels=6))
    page = visit(site, "patch")
    expect(page.get_by_label("Pixels", exact=True)).to_have_value("3")
    site.path.write_text(web_patch(output(pixels=5)))
    press(page, "Reload file")
    expect(page.get_by_label("Pixels", exact=True)).to_have_value("5")
    press(page, "TOML")
    page.locator("#file").set_input_files({"name": "a.toml", "mimeType": "text/plain", "buffer": text.encode("cp1252")})
    expect(page.get_by_label("Patch as TOML")).to_have_value(text)
    page.get_by_role("link", name="Addresses").click()
    with page.expect_download() as sheet:
        press(page, "Address sheet (CSV)")
    assert "strip,1,pixels,rgb,5,1,1,1,15" in sheet.value.path().read_text()
    with page.expect_download() as export:
        press(page, "QLC+ workspace and fixtures (zip)")
    assert zipfile.is_zipfile(export.value.path())

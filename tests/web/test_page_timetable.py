"""The form in Chromium, on a patch with a timetable."""

from tests.web.hosting import web_patch
from tests.web.test_page_patch import enter, saved


def test_a_save_from_the_form_keeps_the_timetable_whole(host, visit, expect):
    playback = {"default": ["a", "b"], "trigger": {"universe": 9}, "trigger_shows": ["#402000", ["c", "d"]]}
    schedule = [{"show": "a", "from": "6 pm", "days": ["fri"]}, {"show": "black", "dates": ["12-01", "01-06"]}]
    site = host(web_patch(playback=playback, schedule=schedule))
    page = visit(site, "patch", "desktop")
    enter(page, "Pixels", "7")
    page.get_by_role("button", name="Add output").click()
    expect(page.get_by_label("Pixels", exact=True)).to_have_count(2)
    document = saved(site, page)
    assert [each["segment"][0]["pixels"] for each in document["output"]] == [7, 50]
    assert (document["playback"], document["schedule"]) == (playback, schedule)
    page.get_by_role("link", name="Addresses").click()
    expect(page.locator("#sheet")).to_contain_text("universe 9, slot 1")

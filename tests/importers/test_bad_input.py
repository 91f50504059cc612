"""Files as people save them read as clean ones do, and others are refused with a cause and a mend."""

import copy
import json
import tomllib

import pytest

from pixelbridge.errors import UserError
from pixelbridge.importers.reading.files import MAX_JSON_BYTES, MAX_XML_BYTES
from pixelbridge.importers.reading.xml_file import MAX_ATTRIBUTES, MAX_ELEMENTS
from tests.importers import made
from tests.importers.importing import refusal, run_import, segments

NAME = "Küche, ]"
PANELS = {"maxpwr": 900, "matrix": {"mpc": 1, "panels": [{"x": 0, "y": 0, "w": 2, "h": 2, "s": True}]}}
JSON_FILES = {
    "wled": made.wled({"skip": 1}, led=PANELS, com=[{"start": 2, "len": 1, "order": 0}])
    | {"ledmap.json": {"map": [1, 0]}},
    "fpp": made.fpp([{"description": NAME, "zigZag": 2, "gamma": "2.2", "groupCount": 1}], universes=[(1, 1, 510)]),
}
TEXTS = {
    "xlights": {
        name: f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n' for name, text in made.show(made.model(NAME)).items()
    },
    **{
        program: {name: json.dumps(value, indent=1, ensure_ascii=False) for name, value in files.items()}
        for program, files in JSON_FILES.items()
    },
}


def patch(program, change=lambda text: text):
    return run_import(program, {name: change(text) for name, text in TEXTS[program].items()}).rig.text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("program", TEXTS)
def test_any_encoding_reads_as_the_clean_file(program, encoding):
    assert patch(program, lambda text: ("\n" + text).replace("\n", "\r\n").encode(encoding)) == patch(program)


@pytest.mark.parametrize("program", JSON_FILES)
def test_trailing_commas_and_comments_read_as_the_clean_file(program):
    assert patch(program, lambda text: "/* mine */" + text.replace("\n}", ', // a " mark\n}')) == patch(program)


@pytest.mark.parametrize("program", TEXTS)
def test_a_fence_from_a_forum_reads_as_the_clean_file(program):
    assert patch(program, lambda text: f"```json\n{text}\n```\n") == patch(program)


def test_keywords_are_read_in_any_case():
    assert patch("fpp", lambda text: text.replace('": "universes"', '": "UNIVERSES"').replace("RGB", "rgb")) == patch(
        "fpp"
    )


def test_a_name_in_another_code_page_is_warned_of_and_changes_no_light(caplog):
    text = patch("fpp", lambda text: text.replace(NAME, "表示").encode("cp932"))

    assert text.partition("universe = ")[2] == patch("fpp").partition("universe = ")[2]
    assert "not UTF-8" in caplog.text


def test_the_doctype_that_xlights_writes_is_passed_over():
    assert patch("xlights", lambda text: text.replace("?>", "?><!DOCTYPE html>")) == patch("xlights")


@pytest.mark.parametrize(
    "declaration", ['<!ENTITY a "b">', '<!ENTITY a SYSTEM "other.xml">', '<!ATTLIST model name CDATA "b">']
)
def test_no_entity_is_expanded(declaration):
    files = TEXTS["xlights"] | {"xlights_rgbeffects.xml": f"<!DOCTYPE xrgb [{declaration}]><xrgb>&a;</xrgb>"}
    assert "never expanded" in refusal("xlights", files)


@pytest.mark.parametrize(
    ("program", "name", "text", "words"),
    [
        ("wled", "cfg.json", lambda: b" " * (MAX_JSON_BYTES + 1), "larger than 4 MB"),
        ("wled", "cfg.json", lambda: "[" * 100_000, "nested more than 64"),
        ("wled", "cfg.json", lambda: '{"vid": ' + "9" * 5000 + "}", "thousands of digits"),
        ("wled", "cfg.json", lambda: '{\n"hw": {"led', "line 2"),
        ("wled", "cfg.json", lambda: '{"0": {}}', "not WLED's cfg.json"),
        ("wled", "cfg.json", lambda: json.dumps(made.wled({"len": 40000})["cfg.json"]), "limit is 32768"),
        ("fpp", "co-pixelStrings.json", lambda: b"\x89PNG\r\n\x1a\n", "not the JSON that FPP saves"),
        ("xlights", "xlights_rgbeffects.xml", lambda: b" " * (MAX_XML_BYTES + 1), "larger than 32 MB"),
        ("xlights", "xlights_rgbeffects.xml", lambda: "<a>" * 100_000, "nested more than 64"),
        ("xlights", "xlights_rgbeffects.xml", lambda: "<xrgb>" + "<a/>" * MAX_ELEMENTS, "elements, the limit"),
        ("xlights", "xlights_rgbeffects.xml", lambda: "<xrgb" + ' a=""' * (MAX_ATTRIBUTES + 1), "attributes, the"),
        ("xlights", "xlights_rgbeffects.xml", lambda: "<xsequence/>", "Save the show again"),
        ("xlights", "xlights_networks.xml", lambda: "", "is empty"),
        ("xlights", "xlights_networks.xml", lambda: "{}", "not the XML that xLights saves"),
    ],
)
def test_a_file_of_another_kind_or_past_a_limit_is_refused(program, name, text, words):
    assert words in refusal(program, TEXTS[program] | {name: text()})


@pytest.mark.parametrize("attributes", [{"parm1": 10**9}, {"parm2": 10**9}, {"connection": {"groupCount": 10**9}}])
def test_a_huge_count_is_refused_before_anything_is_built(attributes):
    message = refusal("xlights", made.show(made.model("A", **attributes)))
    assert "limit is 32768" in message or "from 0 to 1024" in message


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from places(each, (*path, key))


@pytest.mark.parametrize("program", JSON_FILES)
def test_any_wrong_value_gives_a_patch_or_a_message(program):
    outcomes = set()
    for *parents, key in list(places(JSON_FILES[program]))[1:]:
        for wrong in (None, -1, 0, 2**31 - 1, 1.5, float("nan"), "x", [], [[]], {}):
            files = holder = copy.deepcopy(JSON_FILES[program])
            for parent in parents:
                holder = holder[parent]
            holder[key] = wrong
            try:
                outcomes.add(bool(run_import(program, files).rig.outputs))
            except UserError:
                outcomes.add(False)
    assert outcomes == {True, False}


def test_names_stay_text():
    name = '"\n[web]\nlisten = "0.0.0.0:80" # \\ \x9b' + "x" * 80
    models = [made.model(name), made.model(name + "2", port=0)]
    imported = run_import("xlights", made.show(*models, controllers=[made.controller(name)]))

    assert list(tomllib.loads(imported.rig.text)) == ["version", "input", "output"]
    assert segments(imported)[0]["name"].startswith('" [web] listen = "0.0.0.0:80" # \\  x')
    assert all(line.isprintable() for line in imported.rig.text.split("\n"))

"""`pixelbridge import`, as a user runs it."""

import json
import tomllib

import pytest

from tests.importers import made
from tests.importers.importing import refusal, run_import, segments
from tests.support.patches import output, patch_text
from tests.support.process import pixelbridge


def saved(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_text(content if isinstance(content, str) else json.dumps(content))
    return folder


def test_it_writes_a_patch_that_passes_check_and_ends_with_its_notes(tmp_path):
    show = saved(tmp_path / "show", made.show(made.model("Arch"), made.model("Star", "100", port=0)))
    out = tmp_path / "patch.toml"

    result = pixelbridge("import", "xlights", show, "--out", out, "--board", "pi3", "--chip", "TM1903")

    assert result.returncode == 0
    assert "port-1: 4 x tm1903 (rgb) on GPIO 18" in result.stdout
    assert "its least, 10 mA" in result.stdout.partition("Assumed:")[2]
    assert '"Star"' in result.stdout.partition("Not carried over:")[2]
    assert str(tmp_path) not in out.read_text()
    assert pixelbridge("check", out, "--board", "pi3").returncode == 0


def test_a_patch_is_replaced_only_when_asked_and_only_by_a_good_one(tmp_path):
    out = tmp_path / "patch.toml"
    out.write_text("mine")
    arguments = (saved(tmp_path, made.wled()), "--out", out)

    unasked, bad = pixelbridge("import", "wled", *arguments), pixelbridge("import", "fpp", *arguments, "--force")

    assert (unasked.returncode, bad.returncode, out.read_text()) == (2, 2, "mine")
    assert "--force" in unasked.stderr
    assert pixelbridge("import", "wled", *arguments, "--force").returncode == 0
    assert "[[output]]" in out.read_text()


def test_a_replaced_patch_keeps_its_name_and_its_page(tmp_path):
    out, kept = tmp_path / "patch.toml", {"node": {"name": 'Bühne "2"'}, "web": {"listen": "0.0.0.0:80"}}
    out.write_text(patch_text(output(), **kept))

    result = pixelbridge("import", "wled", saved(tmp_path, made.wled()), "--out", out, "--force", check=True)

    patch = tomllib.loads(out.read_text())
    assert {name: patch[name] for name in kept} == kept
    assert [each["name"] for each in patch["output"]] == ["port-1"]
    assert "([node], [web])" in result.stdout


def test_a_file_is_read_under_any_name_with_those_beside_it(tmp_path):
    files = made.show(made.model("Arch", "!Yard:7"))
    files["last year.xml"] = files["xlights_rgbeffects.xml"].replace("Yard:7", "Yard:10")
    assert segments(run_import("xlights", saved(tmp_path, files) / "last year.xml"))[0]["channel"] == 10


def test_fpps_media_folder_gives_settings_and_cape(tmp_path):
    saved(tmp_path / "config", made.fpp([{}], subType="Mine"))
    saved(tmp_path / "tmp/strings", {"Mine.json": {"outputs": [{"pin": "P1-40"}]}})
    assert run_import("fpp", tmp_path).rig.patch.output[0].gpio == 21


@pytest.mark.parametrize("program", ["xlights", "wled", "fpp"])
def test_a_wrong_file_is_refused_although_the_right_ones_lie_beside_it(tmp_path, program):
    saved(tmp_path, made.show(made.model("A")) | made.wled() | made.fpp([{}]) | {"other": '{"a": 1}'})

    assert refusal(program, tmp_path / "other").startswith("other ")
    assert "No such file" in refusal(program, tmp_path / "missing")


@pytest.mark.parametrize(("choice", "words"), [({"chip": "tm1840"}, "Did you mean"), ({"ports": "4-1"}, "like 1-4,7")])
def test_a_wrong_option_is_refused(choice, words):
    assert words in refusal("wled", made.wled(), **choice)

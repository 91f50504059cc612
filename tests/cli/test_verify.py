import json
from pathlib import Path

import pytest

from tests.analyser.captures import frames, write_sr
from tests.support.patches import output, patch_text
from tests.support.process import pixelbridge

CAPTURE = Path(__file__).parents[1] / "captures/stupidartnet_basic.pcap"


@pytest.mark.parametrize("chip", ["tm1903", "tm1809", "sk9822"])
def test_it_reads_from_a_vcd_what_replay_shows(tmp_path, chip):
    patch, vcd = tmp_path / "patch.toml", tmp_path / "wire.vcd"
    patch.write_text(patch_text(output(name="Bühne links", chip=chip, universe=0, pixels=6)))
    (replayed,) = json.loads(pixelbridge("replay", patch, CAPTURE, "--vcd", vcd, "--json").stdout)["outputs"]

    done = pixelbridge("verify", vcd, "--chip", chip, "--wire", "Bühne links", "--json")

    assert (done.returncode, done.stderr) == (0, "")
    for key in ("chip", "frames", "pixels", "currents_ma", "violations"):
        assert json.loads(done.stdout)[key] == replayed[key]


@pytest.mark.parametrize(
    ("chip", "mhz", "status", "verdict"),
    [("tm1804", 24, 0, "in spec"), ("tm1809", 24, 1, "out of spec"), ("tm1804", 8, 2, "too coarse to judge")],
)
def test_each_verdict_has_its_status(tmp_path, chip, mhz, status, verdict):
    path = write_sr(tmp_path / "wire.sr", {"D\x1b0": (0, frames("102030a1b2c3000000"))}, mhz)
    text, as_json = (pixelbridge("verify", path, "--chip", chip, *more) for more in ([], ["--json"]))

    assert (text.returncode, as_json.returncode, json.loads(as_json.stdout)["verdict"]) == (status, status, verdict)
    assert text.stdout.endswith(f"Verdict: {verdict}\n")
    assert "102030 a1b2c3" in text.stdout
    assert "\x1b" not in text.stdout
    assert ("Capture at 19 MHz or more" in text.stderr) == (status == 2)


def test_dim_16_bit_colours_keep_their_four_digits(tmp_path):
    path = write_sr(tmp_path / "wire.sr", {"D0": (0, frames("0010002000ff", widths=(400, 800, 1257)))})
    assert "(ucs8903): 1 frame\n      1  0010002000ff\n" in pixelbridge("verify", path, "--chip", "ucs8903").stdout


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--chip", "tm1805"], "Did you mean"),
        (["--chip", "tm1804", "--rate", "fast"], "as in --rate 24MHz"),
        (["--chip", "tm1804", "--rate", "24"], "as in --rate 24MHz"),
        (["--chip", "tm1804", "--rate", "100MHz"], "sampled at 24 MHz"),
        (["--chip", "tm1804", "--clock", "D0"], "no clock wire"),
    ],
)
def test_bad_options(tmp_path, options, words):
    done = pixelbridge("verify", write_sr(tmp_path / "wire.sr", {"D0": (0, frames("102030"))}), *options)
    assert (done.returncode, done.stdout) == (2, "")
    assert words in done.stderr

"""Each format as its writers make it, and files that are damaged or of another kind."""

import gzip
import os
import random
import tracemalloc
import zipfile

import pytest

from pixelbridge.analyser.files import sigrok
from pixelbridge.analyser.report import Verdict
from pixelbridge.errors import UserError
from tests.analyser.captures import frames, judged, metadata, rows, samples, shown, write_sr, write_zip

EDGES = frames("102030a1b2c3", "0f1e2da1b2c3")
WIRES = {"Channel 0": (1, []), "Channel 1": (0, EDGES)}
DATA = samples({0: (0, EDGES)})
SESSION = {"version": "2", "metadata": metadata("D0"), "logic-1-1": DATA}
ROWS = rows(WIRES)


def assert_read(path, name, sample_ns=1000 / 24, **options):
    report = judged(path, **options)
    assert (report.wire.name, report.verdict, report.chain.frames) == (name, Verdict.IN_SPEC, 2)
    assert shown(report) == ["0f1e2d", "a1b2c3"]
    assert report.sampling.sample_ns == pytest.approx(sample_ns)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "capture"


def test_a_version_1_session(path):
    text = "[global]\nsigrok version = 0.2.0\n[device 1]\ndriver = fx2lafw\n" + metadata("0").split("1]\n")[1]
    assert_read(write_zip(path, {"version": "1", "metadata": text.replace("=", " = "), "logic-1": DATA}), "0")


@pytest.mark.parametrize(("unit_bytes", "bit"), [(1, 7), (2, 9), (3, 16), (4, 31), (8, 63)])
def test_a_session_in_chunks_with_disabled_probes_and_an_analogue_channel(path, unit_bytes, bit):
    data = samples({0: (0, frames("ff" * 9)), bit: (0, EDGES)}, unit_bytes=unit_bytes)
    size = len(data) // 11 + 1
    chunks = {f"logic-1-{number + 1}": data[number * size :][:size] for number in reversed(range(11))}
    text = metadata(*[None] * bit, r"\sBühne\\1 100%", unit_bytes=unit_bytes) + "total analog=1\nanalog65=A0\n"
    parts = {"version": "2", "metadata": text, "analog-1-65-1": bytes(400), **chunks}
    assert_read(write_zip(path, parts), " Bühne\\1 100%")


def logic_2(stamp=lambda seconds: f"{seconds:.9f}"):
    return "Time [s],Channel 0,Channel 1\n" + "".join(f"{stamp(at)},{a},{b}\n" for at, (a, b) in ROWS)


def dated(seconds):
    whole, fraction = f"{seconds + 0.9997:.9f}".split(".")
    return f"{('2024-12-31T23:59:59', '2025-01-01T00:00:00')[int(whole)]}.{fraction}+00:00"


LOGIC_1 = "Time[s], Channel 0, Channel 1\n" + "".join(f"{at:.15f}, {a}, {b}\n" for at, (a, b) in ROWS)
CSV_FILES = {
    "Logic 2": logic_2().encode(),
    "before the trigger": logic_2(lambda seconds: f"{seconds - 0.0003:.9f}").encode(),
    "ISO 8601": logic_2(dated).encode(),
    "a channel with no data": logic_2().replace(",1,", ",X,").encode(),
    "Logic 1 on Windows": LOGIC_1.replace("\n", "\r\n").encode(),
    "tabs": LOGIC_1.replace(", ", "\t").encode(),
    "a German spreadsheet": logic_2("{:.9E}".format).replace(",", ";").replace(".", ",").encode("utf-8-sig"),
    "UTF-16 under a title": ("Stage left\n\n" + logic_2() + ",,\n").encode("utf-16"),
}


@pytest.mark.parametrize("data", CSV_FILES.values(), ids=CSV_FILES)
def test_saleae_exports(path, data):
    path.write_bytes(data)
    assert_read(path, "Channel 1")


def test_logic_1_with_all_levels_in_one_column(path):
    path.write_text("Time[s], Data[Hex]\n" + "".join(f"{at:.15f}, {a | b << 3:X}\n" for at, (a, b) in ROWS))
    assert_read(path, "Data[3]")


def test_a_row_for_each_numbered_sample_needs_the_rate(path):
    path.write_text("Sample, Channel 0\n" + "".join(f"{number}, {level}\n" for number, level in enumerate(DATA)))
    with pytest.raises(UserError, match="--rate 24MHz"):
        judged(path)
    report = judged(path, sample_ns=1000 / 24)
    assert (report.verdict, shown(report)) == (Verdict.IN_SPEC, ["0f1e2d", "a1b2c3"])


@pytest.mark.parametrize("mhz", [4, 6.25, 12, 16, 25, 32, 100, 500])
def test_the_sample_rate_is_found_from_the_edges(path, mhz):
    path.write_text("Time [s],D\n" + "".join(f"{at:.9f},{a}\n" for at, (a,) in rows({"D": (0, EDGES)}, mhz)))
    report = judged(path)
    assert report.sampling.sample_ns == pytest.approx(1000 / mhz)
    assert report.verdict is (Verdict.IN_SPEC if mhz > 16 else Verdict.TOO_COARSE)


def vcd(scale="1ns", ticks_a_ns=1, declared="$var wire 1 ! din $end", change="{}!", first="x!"):
    changes = (f"#{ns * ticks_a_ns}\n{change.format(1 - index % 2)}\n" for index, ns in enumerate(EDGES))
    header = f"$version Icarus Verilog $end\n$timescale\n\t{scale}\n$end\n"
    header += f"$scope module top $end\n{declared}\n$upscope $end\n"
    start = f"$enddefinitions $end\n#0\n$dumpvars\n{first}\n$end\n#5\n{change.format(0)}\n"
    return f"{header}{start}{''.join(changes)}#{2_000_000 * ticks_a_ns}\n"


TWINS = "$scope module a $end $var reg 1 ! d $end $upscope $end $scope module b $end $var reg 1 # d $end $upscope $end"
VCD_FILES = {
    "din": vcd("100 fs", 10_000),
    "Channel 3": vcd(declared="$var wire 1 ! Channel 3 $end").replace("\n", " "),
    "top.a.d": vcd(declared=TWINS, first="x! z#"),
    "port[5]": vcd(declared="$var wire 4 #$ port [7:4] $end", change="b{}1 #$", first="bx #$"),
    "rising[0]": vcd(declared="$var wire 2 b rising[0:1] $end", change="b{}0 b", first="bz b").replace("b00", "b0"),
    "out": vcd(
        declared="$var wire 1 ! out $end $var wire 1 ! alias $end $var real 64 % volts $end",
        change="x! r3.3 % $comment 1! #1 $end {}!",
    ),
}


@pytest.mark.parametrize("name", VCD_FILES)
def test_vcd_files(path, name):
    path.write_text(VCD_FILES[name])
    assert_read(path, name, sample_ns=1)


def test_an_analysers_vcd_that_does_not_say_its_rate(path):
    changes = "".join(f"#{round(at * 1e9)}\n{level}!\n" for at, (_, level) in ROWS)
    path.write_text(f"$timescale 1ns $end\n$var wire 1 ! Channel_1 $end\n$enddefinitions $end\n{changes}")
    assert_read(path, "Channel_1")


@pytest.mark.parametrize("mhz", [16, 32, 48, 96])
def test_times_on_a_half_ns_may_be_rounded_either_way(path, mhz):
    edges = frames(*["a5c3f0" * 30] * 2, widths=(370, 750, 1237))
    path.write_text("Time [s],D\n" + "".join(f"{at:.9f},{a}\n" for at, (a,) in rows({"D": (0, edges)}, mhz)))
    report = judged(path)
    assert (report.sampling.sample_ns, report.violations) == (pytest.approx(1000 / mhz), [])


def test_regular_times_that_look_coarse_still_give_the_colours(path):
    edges = frames("102030a1b2c3", widths=(400, 800, 1200))
    path.write_text("Time [s],D\n0,0\n" + "".join(f"{ns}e-9,{1 - at % 2}\n" for at, ns in enumerate(edges)))
    assert shown(judged(path, "tm1903")) == ["102030", "a1b2c3"]


def test_exact_times_leave_no_slack(path):
    path.write_text(vcd().replace(f"#{EDGES[1]}\n", f"#{EDGES[1] + 44}\n"))
    assert judged(path).violations[-1] == "at 0.100000 ms: 0 pulse of 451 ns is outside 350-450 ns"


def test_nothing_is_judged_past_a_hole(path):
    path.write_text(vcd().replace(f"#{EDGES[130]}\n", f"#{EDGES[130] - 9}\n$dumpoff x! $end\n#{EDGES[130]}\n"))
    report = judged(path)
    assert (report.verdict, shown(report)) == (Verdict.INCOMPLETE, ["102030", "a1b2c3"])
    assert "has no level at" in report.doubts[0][1]


BAD_FILES = {
    "is empty": b"",
    "not a logic analyser's capture": random.Random(1).randbytes(5000),
    "binary export": b"<SALEAE>" + bytes(40),
    "Unpack it": gzip.compress(b"$date"),
    "pixelbridge replay": b"\xd4\xc3\xb2\xa1" + bytes(20),
    "line of over 1 MB": logic_2().encode() + b"x" * 2_000_000,
    "header does not end": vcd()[:60].encode(),
    "unit of time": vcd().replace("$timescale", "$comment").encode(),
    "not a time scale": vcd("1 week").encode(),
    r"capture:\d+ is damaged or cut short: the time goes backwards": vcd()[:-3].encode(),
    "no wire that the header names": vcd().encode() + b"1",
    "out of range": vcd().encode() + b"#" + b"9" * 400,
    "no digital wire": vcd(declared="$var real 64 ! volts $end").encode(),
    "no row follows": b"Time [s],Channel 0\n",
    "too few cells": logic_2()[:-3].encode(),
    'capture:2: the level "3.29" is not 0, 1 or X': b"Time [s],Channel 0\n0.0,3.29\n",
    "have been rounded": logic_2("{:.6f}".format).encode(),
    "not a sigrok session": {"meta.json": "{}"},
    "version other than": SESSION | {"version": "3"},
    "metadata unpacks to over": SESSION | {"metadata": "\n" * 100_000},
    "logic-1-2 are missing": SESSION | {"logic-1-3": DATA},
    "no samples": SESSION | {"logic-1-1": b""},
    "does not say its sample rate": SESSION | {"metadata": metadata("D0", rate="0 Hz")},
    "unitsize": SESSION | {"metadata": metadata("D0", unit_bytes=0)},
    "outside the sample": SESSION | {"metadata": metadata(*"abcdefghi")},
    "holds no digital wire": SESSION | {"metadata": "[device 1]\nsamplerate=1 MHz\ntotal analog=1\nanalog1=A0\n"},
}


@pytest.mark.parametrize("words", BAD_FILES)
def test_a_bad_file_is_refused_with_its_cause(path, words):
    content = BAD_FILES[words]
    write_zip(path, content) if isinstance(content, dict) else path.write_bytes(content)
    with pytest.raises(UserError, match=words):
        judged(path)


def test_what_is_no_file_is_refused(path):
    with pytest.raises(UserError, match="No such file"):
        judged(path)
    os.mkfifo(path)
    for other in (path, path.parent):
        with pytest.raises(UserError, match="a folder, a pipe or a device"):
            judged(other)


def test_a_session_that_unpacks_hugely_is_refused_unread(path, monkeypatch):
    with pytest.raises(UserError, match="packed in a way"):
        judged(write_zip(path, SESSION, zipfile.ZIP_BZIP2))
    monkeypatch.setattr(sigrok, "MAX_SAMPLE_BYTES", len(DATA) - 1)
    with pytest.raises(UserError, match=r"the limit\. Capture a few seconds"):
        judged(write_zip(path, SESSION))


@pytest.mark.parametrize("kind", ["sr", "vcd", "csv"])
def test_damage_anywhere_gives_a_report_or_a_refusal(path, kind):
    whole = {"sr": write_sr(path, WIRES).read_bytes(), "vcd": vcd().encode(), "csv": logic_2().encode()}[kind]
    dice, refused = random.Random(2), 0
    for _ in range(150):
        at = dice.randrange(dice.choice([200, len(whole)]))
        path.write_bytes(whole[:at] + dice.choice([b"", dice.randbytes(1) + whole[at + 1 :], whole[at + 9 :]]))
        try:
            judged(path)
        except UserError:
            refused += 1
    assert refused > 50


def test_memory_does_not_grow_with_the_capture(path):
    def peak_bytes(chunks):
        write_zip(path, SESSION | {f"logic-1-{number + 1}": DATA * 40 for number in range(chunks)})
        tracemalloc.start()
        assert judged(path).chain.frames == 80 * chunks
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert peak_bytes(20) < 1.2 * peak_bytes(2)

"""Every extension, cross-compiled, then loaded by Debian's Python for that processor. Takes some minutes."""

import json
import os
import pickle
import random
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from pixelbridge.encoders.chips import CHIPS
from pixelbridge.outputs.boards import BOARDS
from pixelbridge.outputs.dpi import plan_dpi
from pixelbridge.outputs.plan import Strip
from tests.arm.debian import CHECKOUT
from tests.arm.targets import TARGETS, output_of
from tests.outputs.standins.drm_scanout import edges_by_gpio
from tests.support.datasheets import decode

pytestmark = pytest.mark.timeout(1800)

SIZE_FAULTS = [
    "pointer-to-int-cast",
    "int-to-pointer-cast",
    "int-conversion",
    "incompatible-pointer-types",
    "implicit-function-declaration",
    "overflow",
    "shift-count-overflow",
    "shift-overflow",
    "format",
]
# Runs setup.py as far as Cython, and prints what it would have compiled.
LIST_EXTENSIONS = """
import json, runpy, setuptools
def show(ext_modules, **_):
    print(json.dumps([[each.name, each.sources, each.include_dirs, each.define_macros] for each in ext_modules]))
setuptools.setup = show
runpy.run_path("setup.py")
"""
ENCODE = """
import pickle, sys
from pixelbridge.encoders._parallel import VECTOR_KERNEL
spec, frames = pickle.load(sys.stdin.buffer)
encoder, buffer = spec.build(), bytearray(spec.buffer_bytes)
for strip, frame in enumerate(frames):
    encoder.load(strip, frame)
encoder.fill(buffer)
pickle.dump((VECTOR_KERNEL, buffer), sys.stdout.buffer)
"""


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """A copy of the package, and its extensions as C."""
    for target in TARGETS:
        assert target.root  # skip before the slow part
    tree = tmp_path_factory.mktemp("sources")
    shutil.copy2(CHECKOUT / "setup.py", tree)
    for folder in ("pixelbridge", "build/cython"):  # Cython keeps the C that is up to date
        if (CHECKOUT / folder).exists():
            shutil.copytree(CHECKOUT / folder, tree / folder, ignore=shutil.ignore_patterns("*.so", "__pycache__"))
    return tree, json.loads(output_of(sys.executable, "-c", LIST_EXTENSIONS, cwd=tree).splitlines()[-1])


@pytest.fixture(scope="module", params=TARGETS, ids=str)
def built(request, sources, tmp_path_factory):
    target, (tree, extensions) = request.param, sources
    site = tmp_path_factory.mktemp(str(target))
    shutil.copytree(tree / "pixelbridge", site / "pixelbridge")
    flags = ["-O0", "-shared", "-fPIC", *target.python_flags, *(f"-Werror={fault}" for fault in SIZE_FAULTS)]

    def build(name, files, folders, macros):
        own = [*(f"-I{tree / folder}" for folder in folders), *(f"-D{key}={value}" for key, value in macros)]
        target.compile(*flags, *own, *(tree / file for file in files), "-o", site / f"{name.replace('.', '/')}.so")

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(build, *zip(*extensions, strict=True)))
    return target, site


def test_every_extension_compiles_links_and_loads(built):
    target, site = built
    names = [".".join(source.relative_to(site).with_suffix("").parts) for source in site.rglob("*.pyx")]
    script = "import importlib, sys\nfor name in sys.argv[1:]: print(importlib.import_module(name).__file__)"
    loaded = target.python("-c", script, *names, cwd=site).decode().splitlines()
    assert names
    assert loaded == [str(site / f"{name.replace('.', '/')}.so") for name in names]


def test_a_frame_encoded_on_arm_decodes_on_every_pin(built):
    target, site = built
    chips = ["tm1804", "tm1903", "tm1804-slow"]
    strips = [Strip(f"pin{gpio}", gpio, CHIPS[chips[gpio % 3]], 3 * gpio) for gpio in range(4, 28)]
    plan = plan_dpi(strips, BOARDS["pi4"])
    frames = [random.Random(strip.gpio).randbytes(strip.frame_bytes) for strip in strips]
    kernel, buffer = pickle.loads(target.python("-c", ENCODE, cwd=site, input=pickle.dumps((plan.encoder, frames))))
    assert kernel == ("portable" if target.neon_flags else "neon")
    edges = edges_by_gpio(plan.wave, [buffer])
    for strip, frame in zip(strips, frames, strict=True):
        assert [each.data for each in decode(strip.chip.name, 0, edges[strip.gpio])] == [frame]

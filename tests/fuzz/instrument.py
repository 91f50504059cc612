"""Builds the receiver with sanitizers and coverage counters, in a folder of its own."""

import ast
import shlex
import shutil
import subprocess
import sysconfig
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension

HERE = Path("tests/fuzz")
PACKAGE = Path("pixelbridge")
FOLDERS = [PACKAGE / "bridge/packets", PACKAGE / "bridge/merge"]
_CHECKS = "address,array-bounds,shift,signed-integer-overflow,integer-divide-by-zero"
_CLANG = ["clang", "-g", "-w", "-fno-inline", "-D_GNU_SOURCE", f"-I{sysconfig.get_path('include')}"]
# Each check adds an edge that only a bug can reach, so coverage is measured on a build without them.
_KINDS = {"checked": ["-O1", f"-fsanitize={_CHECKS}", "-fno-sanitize-recover=all"], "plain": ["-O0"]}


def _directives():
    """Those of setup.py, which cannot be imported without running it."""
    assignments = (node for node in ast.parse(Path("setup.py").read_text()).body if isinstance(node, ast.Assign))
    return next(ast.literal_eval(node.value) for node in assignments if node.targets[0].id == "DIRECTIVES")


def _compile(source, target, *flags):
    if not target.exists() or target.stat().st_mtime < max(source.stat().st_mtime, Path(__file__).stat().st_mtime):
        print(f"Compiling {target}", flush=True)
        subprocess.run([*_CLANG, str(source), "-o", str(target), *flags], check=True)


def _python_library():
    setting = sysconfig.get_config_var
    folders = [f"-L{setting('LIBDIR')}", f"-L{setting('LIBPL')}", f"-Wl,-rpath,{setting('LIBDIR')}"]
    others = shlex.split(f"{setting('LIBS')} {setting('SYSLIBS')}")
    return [*folders, f"-lpython{setting('LDVERSION')}", *others, "-rdynamic"]


def build(folder, kind):
    """Run from the top of the checkout. Returns the fuzzer, which must import from its own folder."""
    library = folder / kind
    shutil.copytree(PACKAGE, library / PACKAGE, ignore=shutil.ignore_patterns("*.so", "page"), dirs_exist_ok=True)
    # Counters go in the cdef functions alone, so that coverage says nothing of Cython's own scaffolding.
    counted = folder / "counted.txt"
    counted.write_text("src:*\nfun:__pyx_f_11pixelbridge_6bridge_*\n")
    flags = [*_KINDS[kind], "-fsanitize=fuzzer-no-link", f"-fsanitize-coverage-allowlist={counted}"]

    files = [PACKAGE / "_limits.pyx", *(file for each in FOLDERS for file in sorted(each.glob("*.pyx")))]
    sources = {".".join(file.with_suffix("").parts): file for file in files}
    sources["_harness"] = HERE / "_harness.pyx"
    extensions = [Extension(name, [str(source)]) for name, source in sources.items()]
    options = {"compiler_directives": _directives(), "emit_linenums": True, "quiet": True}
    for extension in cythonize(extensions, build_dir=str(folder / "c"), **options):
        target = library.joinpath(*extension.name.split(".")).with_suffix(".so")
        _compile(Path(extension.sources[0]), target, "-shared", "-fPIC", *flags)
    fuzzer = library / "fuzzer"
    _compile(HERE / "driver.c", fuzzer, *flags, "-fsanitize=fuzzer", *_python_library())
    return fuzzer

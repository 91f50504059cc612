"""Skips for what a user's machine may lack. In CI the same lack is a failure."""

import importlib.util
import os
import shutil
import subprocess
from functools import cache
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"


def lacking(reason):
    if os.environ.get("CI"):
        pytest.fail(f"CI must provide this: {reason}")
    pytest.skip(reason)


def need_program(name):
    """The program's path."""
    return shutil.which(name) or lacking(f"needs {name} on PATH")


def need_module(name):
    if importlib.util.find_spec(name) is None:
        lacking(f"needs the Python package {name}")


def need_shared(name):
    """The path of other people's material, which is kept beside the checkout and not in it."""
    return SHARED / name if (SHARED / name).exists() else lacking(f"needs ../shared/{name}")


@cache
def _can_unshare():
    return subprocess.run(["unshare", "--net", "true"], capture_output=True).returncode == 0


def need_namespaces():
    need_program("unshare")
    need_program("ip")
    if not _can_unshare():
        lacking("needs root, to make network namespaces")

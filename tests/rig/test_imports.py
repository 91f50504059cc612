"""The commands that only read a patch load none of the running bridge."""

import subprocess
import sys

import pytest

from tests.support.patches import output, patch_text

RUN_AND_LIST = """
import sys
from pixelbridge.cli.main import main
try:
    main()
finally:
    print(*sys.modules, file=sys.stderr)
"""


@pytest.mark.parametrize(
    "command",
    [
        "check patch.toml",
        "doctor patch.toml",
        "export qlcplus patch.toml --out show",
        "export mvr patch.toml --out show",
    ],
)
def test_a_command_that_reads_a_patch_imports_no_runtime(tmp_path, command):
    (tmp_path / "patch.toml").write_text(patch_text(output()))
    arguments = [sys.executable, "-c", RUN_AND_LIST, *command.split()]
    modules = subprocess.run(arguments, capture_output=True, text=True, cwd=tmp_path).stderr.split()

    assert "pixelbridge.rig.compile" in modules
    assert [name for name in modules if name.startswith("pixelbridge.bridge")] == []

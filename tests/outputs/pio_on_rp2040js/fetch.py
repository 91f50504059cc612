"""Installs npm's rp2040js under build/: python -m tests.outputs.pio_on_rp2040js.fetch"""

import subprocess
from pathlib import Path

VERSION = "1.4.1"
PREFIX = Path(__file__).resolve().parents[3] / "build/rp2040js"
MODULES = PREFIX / "node_modules"

if __name__ == "__main__":
    options = ["--save-exact", "--no-package-lock", "--ignore-scripts", "--no-audit", "--no-fund"]
    subprocess.run(["npm", "install", "--prefix", PREFIX, *options, f"rp2040js@{VERSION}"], check=True)

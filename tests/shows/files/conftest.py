import os
from types import SimpleNamespace

import pytest

from pixelbridge.shows.files.store import ShowStore


@pytest.fixture
def store(tmp_path):
    return ShowStore(tmp_path / "patch.toml")


@pytest.fixture
def small_card(store, monkeypatch):
    """A card of 200 kB that holds only the shows."""

    def measure(_):
        used = sum(path.stat().st_size for path in store.folder.iterdir())
        return SimpleNamespace(f_frsize=1, f_blocks=200_000, f_bavail=200_000 - used)

    monkeypatch.setattr(os, "fstatvfs", measure)

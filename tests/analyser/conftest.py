import pytest

from tests.analyser.captures import judged, write_sr


@pytest.fixture
def probe(tmp_path):
    """Captures one wire, and judges it."""

    def probe(edges, chip="tm1804", level=0, mhz=24, end_ns=None):
        return judged(write_sr(tmp_path / "wire.sr", {"D0": (level, edges)}, mhz, end_ns), chip)

    return probe

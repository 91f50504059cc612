"""sigrok's session file, versions 1 and 2: a zip of `version`, `metadata` and raw samples."""

import configparser
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pixelbridge.analyser.files._samples import MAX_UNIT_BYTES, SampleScanner
from pixelbridge.analyser.files._tracks import Tracks
from pixelbridge.analyser.files.capture import BLOCK_BYTES, Capture
from pixelbridge.analyser.files.rates import period_ns
from pixelbridge.analyser.files.text import as_text
from pixelbridge.errors import UserError

MAX_SAMPLE_BYTES = 2 << 30
_ESCAPES = {"s": " ", "t": "\t", "n": "\n", "r": "\r"}  # of GLib's key files
# RuntimeError stands for a password, and for features of zip that Python lacks.
_DAMAGE = zipfile.BadZipFile, zlib.error, configparser.Error, EOFError, OverflowError, RuntimeError, ValueError


class SigrokCapture(Capture):
    def __init__(self, path: Path, stated_sample_ns: float | None) -> None:
        super().__init__(path)
        with self._opened() as archive:
            device = self._device(archive)
            # Only the probes that were switched on are named, and each keeps its own bit.
            probes = {int(key[5:]) - 1: name for key, name in device.items() if re.fullmatch(r"probe\d+", key)}
            if not probes or "capturefile" not in device:
                return
            self.names = [(re.sub(r"\\(.)", _unescaped, name),) for name in probes.values()]
            self._bits = list(probes)
            self._unit_bytes = int(device.get("unitsize", "0"))
            if not 0 < self._unit_bytes <= MAX_UNIT_BYTES:
                raise ValueError(f"its unitsize is not 1 to {MAX_UNIT_BYTES}")
            self._parts = self._find_parts(archive, device["capturefile"])
        self.sample_ns = period_ns(device.get("samplerate", "")) or stated_sample_ns
        if self.sample_ns is None:
            raise UserError(f"{path} does not say its sample rate. Give it, as in --rate 24MHz.")

    @contextmanager
    def _opened(self) -> Iterator[zipfile.ZipFile]:
        try:
            with zipfile.ZipFile(self.path) as archive:
                yield archive
        except _DAMAGE as error:
            raise self.damaged(str(error).partition("\n")[0].rstrip(".") or "its data stops early") from None

    def _device(self, archive: zipfile.ZipFile) -> dict[str, str]:
        if not {"version", "metadata"} <= set(archive.namelist()):
            raise UserError(
                f"{self.path} is a zip file, but not a sigrok session. "
                "If Saleae Logic or another program saved it, export the raw data from there as CSV or VCD."
            )
        # Python unpacks other methods all at once, whatever their size.
        if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in archive.infolist()):
            raise ValueError("it is packed in a way that sigrok does not use")
        version, metadata = (self._small_part(archive, name) for name in ("version", "metadata"))
        if version.strip() not in ("1", "2"):
            raise UserError(f"{self.path} is a sigrok session of a version other than 1 or 2. Export it as VCD.")
        parser = configparser.ConfigParser(delimiters=["="], interpolation=None, strict=False)
        parser.read_string(metadata, "metadata")
        devices = [dict(parser[name]) for name in parser.sections() if name.startswith("device ")]
        if not devices:
            raise ValueError("its metadata names no device")
        return next((device for device in devices if "capturefile" in device), devices[0])

    def _small_part(self, archive: zipfile.ZipFile, name: str) -> str:
        if archive.getinfo(name).file_size > BLOCK_BYTES:
            raise ValueError(f"its {name} unpacks to over {BLOCK_BYTES >> 10} kB")
        with archive.open(name) as part:
            return as_text(part.read(BLOCK_BYTES))

    def _find_parts(self, archive: zipfile.ZipFile, stem: str) -> list[str]:
        """The samples are in `stem`, or else in `stem-1`, `stem-2` and so on."""
        names = set(archive.namelist())
        count = sum(bool(re.fullmatch(re.escape(stem) + r"-\d+", name)) for name in names)
        parts = [stem] if stem in names else [f"{stem}-{number + 1}" for number in range(max(count, 1))]
        if missing := [part for part in parts if part not in names]:
            raise ValueError(f"the samples in {missing[0]} are missing")
        size = sum(archive.getinfo(part).file_size for part in parts)
        if size > MAX_SAMPLE_BYTES:
            raise UserError(
                f"{self.path} unpacks to over {MAX_SAMPLE_BYTES >> 30} GB, the limit. Capture a few seconds at most."
            )
        if not size or size % self._unit_bytes:
            raise ValueError("its last sample is not whole" if size else "it holds no samples")
        return parts

    def _scan(self, tracks: Tracks) -> Iterator[None]:
        assert self.sample_ns is not None
        with self._opened() as archive:
            scanner = SampleScanner(tracks, self._bits, self._unit_bytes, self.sample_ns)
            for name in self._parts:
                with archive.open(name) as part:
                    while block := part.read(BLOCK_BYTES):
                        scanner.feed(block)
                        yield


def _unescaped(escape: re.Match[str]) -> str:
    return _ESCAPES.get(escape[1], escape[1])

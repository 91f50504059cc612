"""Zip files whose bytes depend on their contents alone."""

import io
import stat
from collections.abc import Iterable, Mapping
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from pixelbridge.export.folder import SEAL_BYTES, sealed


def sealed_zip(entries: Mapping[str, Iterable[bytes]]) -> bytes:
    """Each entry comes in parts, so that a large one is never held whole."""
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name, parts in entries.items():
            entry = ZipInfo(name, date_time=(1980, 1, 1, 0, 0, 0))
            entry.compress_type = ZIP_DEFLATED
            entry.external_attr = (stat.S_IFREG | 0o644) << 16
            with archive.open(entry, "w") as file:
                file.writelines(parts)
        # The comment is the last thing in a zip file, so the seal can take its place.
        archive.comment = bytes(SEAL_BYTES)
    return sealed(buffer.getvalue()[:-SEAL_BYTES])

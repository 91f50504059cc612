"""Sample rates, as sigrok and its users write them."""

import re

_PREFIXES = {"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}


def period_ns(rate: str) -> float | None:
    """The sample period of a rate such as "24 MHz", "24m", "12.5 MS/s" or "500000"; None for anything else."""
    match = re.fullmatch(r"\s*(\d{1,15}(?:\.\d+)?)\s*([kmgt]?)\s*(?:hz|sa?/s)?\s*", rate.lower())
    hertz = float(match[1]) * _PREFIXES[match[2]] if match else 0
    return 1e9 / hertz if hertz >= 1 else None

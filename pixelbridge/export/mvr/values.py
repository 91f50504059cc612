"""Numbers and UUIDs, as both GDTF and MVR write them."""

from uuid import UUID, uuid5

# Importers match objects by UUID. A change to this, or to any key, makes every exported rig a new one to them.
_NAMESPACE = UUID("6f1d0c52-8a47-4e0b-9b3e-52c7a1d94e68")


def uuid_of(*key: str | int) -> str:
    # No name in a patch holds a line break, so different keys never join into the same text.
    return str(uuid5(_NAMESPACE, "\n".join(map(str, key)))).upper()


def decimal(number: float) -> str:
    """With no exponent, which the GDTF schema refuses."""
    return f"{number:.6f}".rstrip("0").rstrip(".")

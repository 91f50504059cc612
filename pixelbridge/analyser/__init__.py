"""Reads a logic analyser's capture and judges it with the chip models. Private."""

__all__: list[str] = []

"""Opens what a driver has planned: the kernel's nodes and rpi_ws281x, and their calls for each frame. Private."""

__all__: list[str] = []

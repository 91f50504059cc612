"""The player and the recorder in a running bridge: their threads, clocks and socket. Private."""

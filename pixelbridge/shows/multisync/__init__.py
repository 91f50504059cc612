"""Following a Falcon Player (FPP) over its MultiSync protocol. Nothing here opens a socket or reads a clock."""

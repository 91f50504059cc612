"""Makes the values in _limits.pxd readable from Python."""

"""Chooses what plays and makes its frames ahead of their time. Nothing here reads a clock or opens a socket."""

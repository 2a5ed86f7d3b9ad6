"""Drives the kernels of serial schedule generation, for shops with side constraints."""

"""The processes that `serve` starts."""

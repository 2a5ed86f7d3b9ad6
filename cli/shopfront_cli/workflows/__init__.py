"""The work of the commands that take many steps: `batch`, `compare` and `elicit`."""

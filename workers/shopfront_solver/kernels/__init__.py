"""Compiled functions over arrays. They allocate nothing, check no bounds, and know nothing of messages or threads."""

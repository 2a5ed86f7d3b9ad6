"""Runs one search for `solve` or `reschedule`, in this process or on a server."""

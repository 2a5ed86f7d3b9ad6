"""Exact search with CP-SAT. OR-Tools is slow to import, so only `model` does, and only when it is needed."""

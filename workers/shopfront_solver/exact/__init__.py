"""Exact search with CP-SAT. OR-Tools is slow to import, so `prover` loads the modules that use it only when needed."""

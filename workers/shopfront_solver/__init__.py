"""Shopfront's search, for use in process."""

from shopfront_solver.api import Replanned, reschedule, solve

__all__ = ["Replanned", "reschedule", "solve"]

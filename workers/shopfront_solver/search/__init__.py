"""The search: Python that chooses objectives and starting plans, and calls kernels for some milliseconds at a time."""

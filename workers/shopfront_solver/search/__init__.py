"""The search: Python that chooses goals and starting plans, and calls kernels for some milliseconds at a time."""

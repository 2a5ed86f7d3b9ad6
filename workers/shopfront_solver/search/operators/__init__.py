"""The ways to build or improve one plan. Each wraps a kernel, and belongs to one thread."""

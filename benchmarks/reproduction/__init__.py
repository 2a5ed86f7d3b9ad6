"""Each paper's experiments, by its own protocol. `python -m benchmarks.papers` runs them."""

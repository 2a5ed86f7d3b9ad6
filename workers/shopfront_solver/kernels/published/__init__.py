"""The kernels that only the published algorithms need. They are compiled when one of those first runs."""

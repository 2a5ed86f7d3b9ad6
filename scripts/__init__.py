"""Tools for maintainers. Run each as a module from the checkout, as in `python -m scripts.trial`."""

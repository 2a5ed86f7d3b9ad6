"""From the texts of flags to the library's values, and from faults back to flags."""

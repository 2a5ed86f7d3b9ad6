"""The lines of search among which `auto` shares its time. Each chooses objectives and starts, and calls operators."""

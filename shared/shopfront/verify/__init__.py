"""Whether a plan keeps the rules, and whether any plan can. It shares no code with the search."""

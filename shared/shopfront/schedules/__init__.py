"""What is worked out from a published plan: dispatch lists, differences between plans, and promise dates."""

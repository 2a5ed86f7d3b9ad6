"""Preference models: each ranks alternatives, gives its reasons, and says where a search should look."""

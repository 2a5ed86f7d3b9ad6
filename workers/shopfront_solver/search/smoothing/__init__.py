"""Builds the graph on which the longest path is smoothed."""

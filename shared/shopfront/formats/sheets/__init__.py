"""Reads CSV files and workbooks into plain rows of cells."""

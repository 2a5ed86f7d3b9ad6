"""Spreadsheets in and out. Reading goes from files to sheets to tables with known columns to an instance."""

"""The words that spreadsheets use, with a TOML file for each language."""

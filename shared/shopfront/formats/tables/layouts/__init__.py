"""The ways in which a table of operations can be laid out, other than with a row for each option."""

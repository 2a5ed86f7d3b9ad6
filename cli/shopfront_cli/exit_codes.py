"""The command's exit codes, besides 0."""

EXIT_FAILURE = 1
EXIT_BAD_INPUT = 2
EXIT_NO_PLAN = 3

"""The arguments and flags that commands share. These modules import nothing heavy."""

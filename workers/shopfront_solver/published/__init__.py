"""Five published methods, each as its paper has it. docs/methods.md gives our choices where a paper is silent.

Each thread runs the method on its own, and all feed the one archive.
"""

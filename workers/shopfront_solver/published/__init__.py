"""Five published methods, each as its paper has it. docs/methods.md gives our choices where a paper is silent.

A method's module has `search(thread, options)`. Each thread runs that on its own, and all feed the one archive.
"""

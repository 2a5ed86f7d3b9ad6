"""Serial schedule generation, for shops with side constraints. Other shops never compile these kernels.

Work is taken in the order of a list, and each operation is booked at the earliest time at which its machine, its
resources and its materials are free. The search changes the list, and may overrule the choice of options and people.
"""

"""Annealing on a smoothed longest path, for a maximum over jobs.

The longest path is a plateau: most moves do not change it. Its smooth stand-in is the *path sum*, the sum of
exp(length / softness) over all paths of the plan's graph, in which every operation counts by how nearly critical it is.
The sum factors at any cut of a topological order into the paths that lead to the cut and those that leave it. So a
sweep along the order can work out exactly, in constant time, what a move at the cut does to the whole sum, and tries a
move for every operation in the time that one retiming takes.
"""

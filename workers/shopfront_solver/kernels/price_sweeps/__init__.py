"""Annealing against shadow prices, for sums over jobs in shops with setups and calendars.

Following a move to the end of a large plan takes long, and most of what it finds there is chance. So each arc of the
plan's graph gets a price instead: what the objective loses if the arc arrives later, rising exponentially with the
delay. A sweep then rebuilds the plan from its start, with exact times. At its *cut* it tries moves among the last
operations of two machines, and judges each in constant time by the arcs that cross the cut. A pass backwards renews the
prices. They are estimates, so only a plan's exact cost decides whether it is kept.

Delays count in the open time of the machine that waits.
"""

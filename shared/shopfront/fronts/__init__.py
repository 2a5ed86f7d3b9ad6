"""Sets of plans as points in the space of their criteria."""

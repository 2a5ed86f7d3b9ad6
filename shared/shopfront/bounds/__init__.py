"""Values that no plan can go below, from relaxations that need no search."""

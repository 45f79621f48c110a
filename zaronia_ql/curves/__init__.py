"""From market quotes to the nodes of curves."""

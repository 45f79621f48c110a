"""A market: its inputs, its frozen snapshots and its live handles."""

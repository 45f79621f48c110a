"""What all fixed-for-floating swaps share."""

"""What all options share."""

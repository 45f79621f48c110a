"""A seeded set of trades that probe the date and rounding rules, with a market and the flows that they should give."""

"""FpML 5 messages as trades, and as cash flows. What is not read is refused by name."""

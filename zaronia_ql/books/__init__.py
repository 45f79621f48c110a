"""Many trades in, DataFrames out: reading, batching and the reports."""

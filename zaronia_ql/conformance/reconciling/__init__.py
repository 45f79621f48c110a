"""Our cash flows against another system's: the breaks, and the smallest change that reproduces each."""

"""The swaps in DTCC's public reports under Part 43 of the CFTC's rules, as trades and as a day's quotes.

The codes are those of the CFTC's technical specification for Parts 43 and 45.
"""

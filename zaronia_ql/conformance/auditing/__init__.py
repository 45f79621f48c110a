"""A user's own QuantLib object against its convention: what it reveals, where that departs, and what it costs."""

"""The overnight, term and fallback rates of periods, on curves and fixings."""

"""Option formulas, volatility quotes, and the smiles and surfaces that fit them."""

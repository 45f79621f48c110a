"""A folder a product, behind one protocol and one registry."""

"""QuantLib's globals, observers, indexes and coupons, as the layers above use them."""

"""Results as tables and figures, a topic at a time, for every way of showing them."""

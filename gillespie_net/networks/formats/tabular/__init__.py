"""Networks saved as tables, which are told apart by their shape."""

"""Epidemic thresholds, and the immunisation that gets below them."""

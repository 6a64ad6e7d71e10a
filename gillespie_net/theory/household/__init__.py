"""Households with random global contacts."""

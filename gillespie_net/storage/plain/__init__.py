"""Descriptions, networks and tables as plain data, and back."""

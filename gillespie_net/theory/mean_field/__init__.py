"""Ordinary differential equations for the shares in each compartment."""

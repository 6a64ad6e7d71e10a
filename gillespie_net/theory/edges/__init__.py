"""Theories that follow what passes along an edge."""

"""The priority queue of events."""

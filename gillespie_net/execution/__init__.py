"""Doing many runs: threads, executors, Dask and progress. Nothing here knows statistics."""

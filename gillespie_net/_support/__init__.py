"""What every layer needs: checks, limits, seeds, safe writing and compiling."""

"""HTML pages that load nothing else, for the studies and the commands."""

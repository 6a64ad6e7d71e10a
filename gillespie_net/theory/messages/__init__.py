"""Message passing on the graph at hand."""

"""Tables as people save them. Nothing here knows about networks."""

"""Networks whose edges are on only during their spells."""

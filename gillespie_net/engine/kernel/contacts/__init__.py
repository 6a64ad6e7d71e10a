"""How a case's contacts are drawn, queued and judged."""

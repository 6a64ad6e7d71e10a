"""The compiled next-reaction loop and its handlers. Start with `layout.py` and `state.py`."""

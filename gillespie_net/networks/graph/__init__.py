"""How a network is stored, checked, converted and searched."""

"""The formats whose files say what they are."""

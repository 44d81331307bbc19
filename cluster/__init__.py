"""Starting Ray."""

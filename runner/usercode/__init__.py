"""Loads a user's problems and algorithms, identifies them by content, and ships them to workers."""

"""The cautions and notes that tell a reader how far to trust the numbers."""

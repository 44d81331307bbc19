"""The reader of tables of numbers in text files. Its entry points are in `reader`."""

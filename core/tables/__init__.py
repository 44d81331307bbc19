"""Reads tables of numbers from text files: `reader.open_table` finds the rows, and `columns` picks the columns."""

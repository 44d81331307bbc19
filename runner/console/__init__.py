"""Prints to the terminal: plain text and tables, the progress of a study, and the summary of its results."""

"""The results folder: its format, its reader and its writer."""

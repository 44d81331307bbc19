"""The format of a results folder, with its reader and its writer."""

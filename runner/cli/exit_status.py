"""The exit statuses of every command."""

DONE, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130

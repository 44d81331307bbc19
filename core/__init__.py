"""What every other package builds on: errors, settings, the kernel compiler, and the reader of text tables."""

"""The starting files that `moealab new` writes."""

"""The analyses that are particular to one of the reproduced papers."""

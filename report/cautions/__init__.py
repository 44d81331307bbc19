"""The warnings that tell a reader how far the report's numbers can be trusted."""

"""The engine, which runs several seeds of an algorithm together and records their fronts."""

"""Adapters that let the engine run a user's algorithm, a user's variant of MOEA/D, or one of pymoo's."""

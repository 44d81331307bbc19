"""The parts that algorithms are built from: operators, sorting, weights, scalarisers and random numbers."""

"""The Hydra groups: study, algorithm, problem and executor."""

"""Carries out a plan: the scheduler, the workers and their supervisor, and retries."""

"""Turning many runs into a result with its uncertainty."""

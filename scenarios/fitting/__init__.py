"""Aggregate models fitted to a user's table or to a run of the spatial model."""

"""Posteriors over the unit cube of the keys' ranges, as weighted runs of the model."""

"""A run's data: how it is recorded, summed up and kept in a folder. Nothing here draws."""

"""Figures. Each is a function that takes and returns Matplotlib axes."""

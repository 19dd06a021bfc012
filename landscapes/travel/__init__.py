"""Barriers, roads, and the least-cost ways among them."""

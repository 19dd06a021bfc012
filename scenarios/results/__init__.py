"""Results: in memory, and as folders on disk."""

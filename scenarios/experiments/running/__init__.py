"""Making many runs: here, in local processes or on a cluster, and storing them as they come."""

"""Learning from records where crews go, and testing the forecast on later years."""

"""Who buys the harvest, and the money that it makes."""

"""Who limits the harvest: surveys, the rules, and the plan that they make each year."""

"""The harvesters: who is hired, where they camp, and what their days yield."""

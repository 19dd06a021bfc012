"""The figures and pages of experiments. Only an experiment with an output folder loads them."""

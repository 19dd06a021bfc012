"""The dashboard of ``guayule explore``. Nothing in it is public."""

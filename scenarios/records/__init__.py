"""The ``[records]`` section: a table of real harvest, read and laid on the stands."""

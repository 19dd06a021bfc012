"""The aggregate models: growth laws, the five papers' closed forms, and fits to a record."""

from abm.aggregate import *  # noqa: F403
from abm.aggregate import __all__ as __all__

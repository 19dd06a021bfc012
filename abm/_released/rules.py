from abm.management.rules import *  # noqa: F403

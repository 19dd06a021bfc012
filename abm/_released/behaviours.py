from abm.crews.behaviours import *  # noqa: F403

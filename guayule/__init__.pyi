from abm import *  # noqa: F403
from scenarios import *  # noqa: F403
from scenarios.figures import *  # noqa: F403

from . import aggregate as aggregate

__version__: str

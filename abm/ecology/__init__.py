"""What happens to the stands in a year, apart from harvest."""

from abm.ecology.nature import Ecology, Nature
from abm.ecology.plantation import Plantation, add_plantations
from abm.ecology.process import Change

__all__ = ["Change", "Ecology", "Nature", "Plantation", "add_plantations"]

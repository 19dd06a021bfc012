from abm.stock.ecology.process import Change
from abm.stock.ecology.settings import Ecology
from abm.stock.growth import Nature
from abm.stock.plantations import Plantation, add_plantations

__all__ = ["Change", "Ecology", "Nature", "Plantation", "add_plantations"]

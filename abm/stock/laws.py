"""How a scenario names a growth law."""

from typing import Annotated

from pydantic import AfterValidator

from abm.aggregate.growth import GROWTH_LAWS
from landscapes.errors import suggest
from landscapes.parameters import OneOf, refuse


def _known(name: str | None) -> str | None:
    if name is not None and name not in GROWTH_LAWS:
        advice = f"{suggest(name, GROWTH_LAWS)} A law of your own needs --plugin."
        raise refuse(f"there is no growth law '{name}'. {advice}")
    if name is not None and getattr(GROWTH_LAWS[name], "name", None) != name:
        raise refuse(f'for use in a run, the class of this law needs name = "{name}".')
    return name


LawName = Annotated[str, AfterValidator(_known), OneOf(GROWTH_LAWS)]
OptionalLawName = Annotated[str | None, AfterValidator(_known), OneOf(GROWTH_LAWS)]


def check_shape(law: str, shape: float | None, *keys: str) -> None:
    """Refuse a shape for a law that takes none, and the lack of one for a law that does."""
    if GROWTH_LAWS[law].has_shape != (shape is not None):
        raise refuse(f"{law} {'needs a' if shape is None else 'takes no'} shape.", *keys)

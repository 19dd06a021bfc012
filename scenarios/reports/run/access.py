"""What the report says of hard ground, and of ground that cannot be reached."""

import numpy as np

from scenarios.results.data import RunData


def is_uneven(result: RunData) -> bool:
    """Return whether some wild stands are rougher than others."""
    return bool(np.ptp(result.landscape.ground.roughness[result.landscape.wild]) > 0.01)


def rough_ground(result: RunData) -> list[str]:
    """Say how the harvest moved between easy and hard ground."""
    if not is_uneven(result):
        return ["All stands are equally easy to work."]
    if "roughness" not in result.annual:  # as in the first release's folders
        return []
    rough = result.annual.set_index("year").roughness.dropna()
    if rough.empty:
        return []
    text = (
        "Roughness runs from 0 on the easiest ground to 1 on the hardest. The first harvest, in "
        f"{rough.index[0]}, comes from ground of roughness {rough.iloc[0]:.2f}."
    )
    if rough.max() > rough.iloc[0] + 0.05:
        text += f" Crews move on to harder ground, up to {rough.max():.2f} in {rough.idxmax()}."
    return [text]

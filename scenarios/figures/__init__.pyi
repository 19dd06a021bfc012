from .access import plot_access, plot_roughness
from .depletion import plot_depletion
from .harvest import plot_growth, plot_stock, plot_take
from .maps import plot_map
from .parts import (
    plot_earnings,
    plot_money,
    plot_planting,
    plot_quota_price,
    plot_surveys,
    plot_weather,
)

__all__ = [
    "plot_access",
    "plot_depletion",
    "plot_earnings",
    "plot_growth",
    "plot_map",
    "plot_money",
    "plot_planting",
    "plot_quota_price",
    "plot_roughness",
    "plot_stock",
    "plot_surveys",
    "plot_take",
    "plot_weather",
]

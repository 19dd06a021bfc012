"""The map that can be explored, in reports, notebooks and the dashboard.

Python packs a run's numbers, and the scripts in ``assets/`` draw them with BokehJS.
"""

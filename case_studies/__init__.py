"""Worked cases. Run one from the checkout's root, as `python -m case_studies.water_supply`."""

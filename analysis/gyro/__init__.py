"""Thigh lifts from a phone's gyroscope, after Hoffmann et al. Start at `cycles.py`."""

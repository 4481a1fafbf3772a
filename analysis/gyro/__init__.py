"""The lifts of a thigh from a phone held on it, after Hoffmann et al. Start at `cycles.py`."""

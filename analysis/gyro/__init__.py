"""The step test from a phone held on the thigh, after Hoffmann et al. Start at `score.py`."""

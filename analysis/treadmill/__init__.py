"""Counting steps on a treadmill, after Mahoney et al. Start at `score.py`."""

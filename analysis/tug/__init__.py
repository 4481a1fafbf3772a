"""The Timed Up and Go, after Chinaglia et al. Start at `score.py`."""

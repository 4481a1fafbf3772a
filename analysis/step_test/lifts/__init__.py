"""From landmarks to each lift of a knee: when, which leg, and how high. Start at `movement.py`."""

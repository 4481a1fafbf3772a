"""A simulated person who moves to a script, so that the true events are known."""

"""A figure that moves to a script, and so knows its true events."""

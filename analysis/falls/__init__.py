"""One fall detector, for files and for the live camera."""

"""A session, from the press to the result. `machine.py` says what each event does in each state."""

"""The 2-Minute Step Test from body landmarks, after Strack. Start at `score.py`."""

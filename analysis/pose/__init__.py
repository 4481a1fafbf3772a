"""From pictures to a series of body landmarks."""

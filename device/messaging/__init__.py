"""Messages to the people whom somebody has agreed to have told."""

"""The machine itself: its Wi-Fi, clock, power, disk and log, and the self-check."""

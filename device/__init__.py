"""The appliance: its hardware, test sessions, stored results and their history."""

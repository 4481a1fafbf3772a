"""The appliance: camera, button, light, voice, the states of a test run, and the store."""

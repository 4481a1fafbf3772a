"""Recordings in, results out. Nothing here touches hardware, a database or the web."""

VERSION = "1.0.0"

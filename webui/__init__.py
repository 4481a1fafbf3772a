"""The phone pages and JSON routes."""

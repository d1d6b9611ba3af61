"""Statistics from printed data."""

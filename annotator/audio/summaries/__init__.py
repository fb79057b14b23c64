"""What is kept of a recording so that any part of it can be drawn at once."""

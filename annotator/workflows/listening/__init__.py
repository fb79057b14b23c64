"""Blind listening tests: building one, taking it in the window or offline, and its answers."""

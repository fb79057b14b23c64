"""Simulated sounds, for the demo and the guide."""

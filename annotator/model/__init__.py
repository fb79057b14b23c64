"""Frozen values and the editing rules."""

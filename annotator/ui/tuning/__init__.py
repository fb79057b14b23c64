"""Tuning a method on the gold standard."""

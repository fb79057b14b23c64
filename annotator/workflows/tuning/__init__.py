"""Tuning a method's parameters on a study's gold standard."""

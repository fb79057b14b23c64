"""Exporting clips as a data set."""

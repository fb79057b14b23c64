"""Coughmark's Python API."""

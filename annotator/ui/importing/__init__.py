"""Dialogs that import labels, ratings and metadata, and export labels."""

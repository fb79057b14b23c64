"""Dialogs for making a study and looking after it."""

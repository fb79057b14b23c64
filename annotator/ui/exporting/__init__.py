"""The dialog that exports clips."""

"""The Gold standard page, on which the lead settles disagreements."""

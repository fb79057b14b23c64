"""Menu entries: each module here gives `actions(context)` for one feature."""

"""Every figure that a study reports, ready to print or draw."""

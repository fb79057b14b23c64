"""The page on which the lead trains, compares and applies label classifiers."""

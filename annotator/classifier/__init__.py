"""Label suggestions, learned from a study's reviewed events."""

"""Taking labels, ratings and metadata into a study."""

"""The Raters page: progress, assignments, copies and their conflicts."""

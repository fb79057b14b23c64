"""Label suggestions for a study: the examples, the comparison of classifiers and the labels."""

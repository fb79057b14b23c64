"""One module for each method: its frozen parameters and one function."""

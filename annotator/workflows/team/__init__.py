"""Raters on other machines: assigning, handing out, merging, and following their progress."""

"""What a user can do; the one layer that joins the others."""

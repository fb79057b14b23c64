"""Agreement, matching, consensus and counts, as pure functions."""

"""Framing, the four tracks, mel bands and MFCCs."""

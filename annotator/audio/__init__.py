"""Decoding, caches, summaries for drawing, and playback."""

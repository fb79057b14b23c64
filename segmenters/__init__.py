"""Cough segmentation: arrays in, segments out."""

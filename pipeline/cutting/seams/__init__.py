"""Seams: which edges of the pieces are sewn together, and making a fill run on across them."""

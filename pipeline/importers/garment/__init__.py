"""Garment pieces, whatever file they come from: their lines by meaning, their notches, folds and sizes."""

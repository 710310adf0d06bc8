"""Putting patterns together: placing, repeating and filling them, and dressing pieces with them."""

"""Home-sewing patterns: drawings in which only the outermost line of each piece is to be cut."""

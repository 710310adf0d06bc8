"""From pieces to sheets: how many of each are ordered, and where they lie on the cloth."""

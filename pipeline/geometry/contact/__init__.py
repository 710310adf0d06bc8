"""Finding where lines touch or come too close, and easing them apart."""

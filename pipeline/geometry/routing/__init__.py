"""Deciding in what strokes, and in what order, lines are followed. Nothing here knows of any one machine."""

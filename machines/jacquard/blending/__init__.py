"""Colours between those of the yarns, mixed by area as a printer mixes inks."""

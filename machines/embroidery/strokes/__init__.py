"""Finding the strokes of a filled shape, as a digitiser sees them in a letter.

`widths` sets aside what is too wide for satin. `axis` finds the middle of the rest and prunes it, `junctions` decides
which stroke runs through where several meet, `rails` lays rungs across each, and `figure` puts them together.
"""

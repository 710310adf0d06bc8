title: Janome Memory Craft 550E
family: embroidery
hoops: [140 x 140, 140 x 200, 200 x 200, 200 x 360]   # Second-hand figures.
formats: [jef]            # A design over 280 mm tall must go as dst.
needles: 1
most-stitches: 200000     # An estimate, not the maker's figure.
material: cotton
handling-minutes: 1       # To hoop each item. An estimate.

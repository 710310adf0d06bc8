title: Ricoma EM-1010
family: embroidery
hoops: [310 x 211]   # The largest. Add your smaller ones.
formats: [dst]
needles: 10
most-stitches: 500000     # An estimate, not the maker's figure.
material: cotton
handling-minutes: 1       # To hoop each item. An estimate.

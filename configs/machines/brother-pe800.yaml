title: Brother PE800
family: embroidery
hoops: [100 x 100, 130 x 180]
formats: [pes, dst]
needles: 1
trims: false              # Jump threads are cut by hand.
most-stitches: 100000     # An estimate, not the maker's figure.
material: cotton
handling-minutes: 1       # To hoop each item. An estimate.

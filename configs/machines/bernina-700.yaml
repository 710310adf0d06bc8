title: Bernina 700
family: embroidery
hoops: [100 x 130, 145 x 255, 210 x 400]
formats: [exp]            # Second-hand.
needles: 1
oval-hoops: [145 x 255]
most-stitches: 500000     # An estimate, not the maker's figure.
material: cotton
handling-minutes: 1       # To hoop each item. An estimate.

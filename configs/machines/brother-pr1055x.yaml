title: Brother PR1055X
family: embroidery
hoops: [100 x 100, 180 x 130, 360 x 200]
formats: [pes, dst]
needles: 10
most-stitches: 500000
material: cotton
handling-minutes: 1       # To hoop each item. An estimate.

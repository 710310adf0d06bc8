# A sleeveless jacket whose fractal runs on across the side seams, the shoulders and the pockets.
layers:
  - pattern: {type: fractal-pied-de-poule, levels: [1, 1], height: 70 mm}
    fill: pieces
  - name: pieces
    pattern: {type: import, file: artwork/jacket.svg}
    offset: 10 mm       # the seam allowance
order: {pieces: {front: 1 pair, yoke: 1 pair, pocket: 1 pair}}
seams:                  # `fabricate inspect artwork/jacket.svg` numbers the corners; each seam holds left and right
  - [{piece: back, from: corner 3, to: corner 4}, {piece: front, from: corner 6, to: corner 5}]
  - [{piece: front, from: corner 1, to: corner 2}, {piece: yoke, from: corner 3, to: corner 2}]
  - {piece: pocket, onto: front, at: [45, 215]}
arrange: {effort: 0.1}
outputs:
  - machine: trotec-speedy-400
    material: felt

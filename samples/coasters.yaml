# Two dozen felt coasters, with the fractal scored round an engraved monogram.
layers:
  - name: coaster
    pattern: {type: shape, kind: circle, width: 95 mm}
  - name: monogram
    pattern: {type: text, text: MK, bold: true, height: 20 mm}
    centre: coaster
  - name: fractal
    pattern: {type: fractal-pied-de-poule, levels: [1, 1], height: 24 mm}
    fill: coaster
    margin: 3 mm
    clear-of: [monogram]   # the margin is kept from the letters too
order: 24
outputs:
  - machine: trotec-speedy-300
    material: felt

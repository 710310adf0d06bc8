# A leather name tag with a hole for its strap: the name is engraved, and the rest cut.
layers:
  - name: tag
    pattern: {type: shape, kind: rectangle, width: 90 mm, height: 32 mm, corner: 6 mm}
  - name: hole
    pattern: {type: shape, kind: circle, width: 5 mm}
    centre: [7 mm, 16 mm]
  - name: name
    pattern: {type: text, text: Zoë Müller, bold: true, height: 9 mm, width: 64 mm}   # a longer name is made smaller
    centre: tag
outputs:
  - machine: trotec-speedy-300
    material: leather

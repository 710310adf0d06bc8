# Felt name tags for a whole team. Run: fabricate batch name-list.yaml name-list.csv --together
layers:
  - name: tag
    pattern: {type: shape, kind: rectangle, width: 90 mm, height: 32 mm, corner: 6 mm}
  - name: name
    pattern: {type: text, text: "{Name}", bold: true, height: 9 mm, width: 76 mm}
    centre: tag
quote: {margin: 25}     # add `customer: …` for a quote
outputs:
  - machine: trotec-speedy-300
    material: felt

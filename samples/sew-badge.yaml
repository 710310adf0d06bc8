# An imported logo as a badge: the narrow ring and stem become satin, and the flower and leaves are filled.
pattern: {type: import, file: artwork/logo.svg}
outputs:
  - machine: tajima-300
    material: cotton
    sew-through: 1.5 mm
    styles:
      - {layer: flower, angle: 90}

# A club patch: the laser cuts the felt, and the embroidery machine sews it down under a satin edge and letters it.
layers:
  - name: felt
    pattern: {type: shape, kind: circle, width: 80 mm, colour: '#1F3A5F'}
  - name: club
    pattern: {type: text, text: RIVERSIDE, bold: true, height: 9 mm, arc: 23 mm, spacing: 0.8 mm, colour: '#F2E9D0'}
    centre: felt
  - name: sport
    pattern: {type: text, text: ROWING, bold: true, height: 7 mm, arc: -31 mm, spacing: 1.5 mm, colour: '#F2E9D0'}
    centre: felt
  - name: star
    pattern: {type: shape, kind: star, width: 28 mm, filled: true, colour: '#C8372D'}
    centre: felt
outputs:
  - machine: trotec-speedy-300
    material: felt
    layers: [felt]
  - machine: brother-pr600
    material: cotton
    threads: cones.csv
    cloth: '#D9D4C7'
    styles:
      - {layer: felt, stitch: applique, thread: '#E0A526'}

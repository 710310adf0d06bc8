# A houndstooth patch, filled in two colours whose rows cross so that they catch the light in turn.
pattern:
  type: pied-de-poule
  n: 2
  repeat: [3, 3]
  colours: ['#7A1F2B', '#EFE3C8']
  width: 96 mm
outputs:
  - machine: brother-pr600
    material: felt
    stitch: fill
    sew-ground: true
    angle: -45
    styles:
      - {colour: '#EFE3C8', angle: 45}

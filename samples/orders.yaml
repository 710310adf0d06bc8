# A day's orders, each with a pattern of its own. Run: fabricate batch orders.yaml orders.csv
pattern: {type: automaton, start: random, cells: 48, steps: 32, palette: black-and-white, width: 20 cm}
operation: engrave
quote: {waste: 10, margin: 30}
outputs:
  - machine: trotec-speedy-300
    material: felt

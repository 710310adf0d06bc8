# An order of children's tops in three sizes, with the shell and the rib each on a marker of its own.
pattern: {type: import, file: artwork/graded-top.dxf}
order:
  sizes: {92: 1, 104: 2, 116: 1}    # garments of each size
  labels: true                      # name, size and number, scored in the seam allowance
arrange:
  width: 150 cm
  gap: 3 mm
  two-way: true                     # plain jersey has no nap
  effort: 0                         # quick; remove this for a tighter marker
outputs:
  - machine: conveyor-1600
    material: jersey

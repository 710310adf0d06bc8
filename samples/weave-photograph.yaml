# A still life across a TC2, with all its colours mixed from five stock yarns and the black warp.
pattern: {type: import, file: artwork/weave-fruit.jpg}
outputs:
  - machine: tc2-1320
    structure: blend
    wefts: ["#F5F5F0", "#C81E1E", "#F0D228", "#2E7D4F", "#1F3A9F"]   # Without this line, yarns are chosen for it.

# A colour picture across a TC2, mixed from a few wefts and the warp.
pattern: {type: import, file: artwork/weave-sunset.jpg}
outputs:
  - machine: tc2-1320
    structure: blend

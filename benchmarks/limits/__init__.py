"""Every stated limit, just past it and far past it: is it refused in 2 s, under a cap of 4 GB?

`python -m benchmarks.limits` tries them all. Give it words to try only the limits whose names hold one of them, and to
see the messages. Each kind of input has a file here, which ends in its `LIMITS`.
"""

from benchmarks.limits import (
    composing,
    cutting,
    dxf_files,
    embroidery,
    jobs,
    lists,
    patterns,
    pdf_files,
    pictures,
    plot_files,
    sewing_patterns,
    studio,
    svg_files,
    weaving,
)

LIMITS = [
    *jobs.LIMITS,
    *svg_files.LIMITS,
    *sewing_patterns.LIMITS,
    *dxf_files.LIMITS,
    *pdf_files.LIMITS,
    *plot_files.LIMITS,
    *pictures.LIMITS,
    *weaving.LIMITS,
    *embroidery.LIMITS,
    *lists.LIMITS,
    *patterns.LIMITS,
    *composing.LIMITS,
    *cutting.LIMITS,
    *studio.LIMITS,
]

"""What matching a fill across seams adds to a job."""

from __future__ import annotations

import tempfile
from pathlib import Path

from benchmarks.harness import FABRICATE, ROOT, run, show

JOB = ROOT / "samples" / "jacket.yaml"


def main() -> None:
    # The quickest marker, so that the search hides none of the difference.
    quick = "--set", "arrange.effort=0"
    for levels in ("[1, 1]", "[2, 2]"):
        with tempfile.TemporaryDirectory() as folder:
            command = (
                *FABRICATE,
                "run",
                JOB,
                "--out",
                Path(folder),
                *quick,
                "--set",
                f"layers.0.pattern.levels={levels}",
            )
            matched, plain = run(*command, repeats=3), run(*command, "--set", "seams=[]", repeats=3)
        detail = f"{matched.cpu_seconds:.2f} s against {plain.cpu_seconds:.2f} s of processor time"
        show(
            f"Seven pieces with seams / without, levels {levels}", matched.cpu_seconds / plain.cpu_seconds, detail, 1.5
        )


if __name__ == "__main__":
    main()

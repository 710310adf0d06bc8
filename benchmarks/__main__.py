"""Run every benchmark, each in a process of its own."""

import subprocess
import sys
from pathlib import Path

for entry in sorted(Path(__file__).parent.glob("[a-z]*")):
    script = entry / "__main__.py" if entry.is_dir() else entry
    if script.is_file() and 'if __name__ == "__main__":\n' in script.read_text(encoding="utf-8"):
        print(f"\n{entry.stem}", flush=True)
        subprocess.run([sys.executable, "-m", f"benchmarks.{entry.stem}"], check=True)

"""In a real browser: from a change of an option to its preview, against a fresh run; and panning without a server."""

from __future__ import annotations

import re
import shutil
import statistics
import tempfile
from pathlib import Path
from typing import Any

from benchmarks.harness import FABRICATE, run, show
from pipeline.shop import samples
from pipeline.studio.form import form
from tests.studio.running import chromium, find_chromium, studio, wait_until_sharp

SCREEN = {"width": 1440, "height": 900}
# For a sample that sets no size. The studio plans the whole job again whichever option changes.
OTHER_OPTIONS = {"automaton": "seed", "tiling": "seed", "inductive-rotation": "width", "pied-de-poule": "n"}

SMALL_JOB = """\
layers:
  - {name: tag, pattern: {type: shape, kind: rectangle, width: 90, height: 32, corner: 6}}
  - {pattern: {type: text, text: Ann, height: 9}, centre: tag}
outputs: [trotec-speedy-300]
"""

# Milliseconds from the last key of a value to the frame that shows its picture at full detail.
CHANGE = """async (field, value) => {
    const canvas = document.getElementById("canvas");
    const shown = new Promise((done) => {
        const watch = new MutationObserver(() => canvas.ariaBusy === "false" && done());
        watch.observe(canvas, {attributeFilter: ["aria-busy"]});
    });
    const start = performance.now();
    field.value = value;
    field.dispatchEvent(new Event("input"));
    await shown;
    await new Promise(requestAnimationFrame);
    return performance.now() - start;
}"""

# For each of 60 steps, whether the very next frame showed it.
PAN = """async (canvas) => {
    const row = () => String(canvas.getContext("2d").getImageData(0, canvas.height / 2, canvas.width, 1).data);
    const steps = [];
    for (let step = 0; step < 60; step++) {
        const before = row();
        const key = step % 6 < 3 ? "ArrowLeft" : "ArrowRight";
        canvas.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
        await new Promise(requestAnimationFrame);
        steps.push(row() !== before);
    }
    return steps;
}"""


def changes_for(text: str) -> tuple[str, list[str]]:
    """An option of a sample, and three values near its own."""
    layer = form(text)[0]
    options = {control["name"]: control for control in layer["controls"]}
    name = next((name for name in ("width", "height") if options[name]["value"]), OTHER_OPTIONS.get(layer["type"]))
    if name is None:
        return "quantity", ["2", "3", "4"]
    key, value = ".".join(map(str, options[name]["key"])), options[name]["value"]
    if name not in ("width", "height"):
        return key, [str(int(value or 0) + step) for step in (1, 2, 1)]
    number, unit = re.split(r"(?<=\d) *(?![\d.])", value or "300 mm", maxsplit=1)
    return key, [f"{float(number) * share:g} {unit}" for share in (0.99, 0.98, 0.99)]


def time_changes(page: Any, key: str, values: list[str]) -> float:
    seconds = []
    for value in values:
        seconds.append(page.locator(f'[id="option-{key}"]').evaluate(CHANGE, value) / 1000)
        if page.locator("#fault").is_visible():
            raise SystemExit(f"{page.url}, {key}={value}: {page.locator('#fault').inner_text()}")
    return statistics.median(seconds)


def main() -> None:
    if not find_chromium():
        raise SystemExit("Chromium is not on the PATH.")
    ratios = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(shutil.copytree(samples.FOLDER, Path(name, "samples")))
        with studio(folder) as address, chromium() as browser:
            page = browser.new_page(viewport=SCREEN)
            page.on("dialog", lambda dialog: dialog.accept())
            for sample, path in samples.paths().items():
                key, values = changes_for(path.read_text(encoding="utf-8"))
                page.goto(f"{address}?job={path.name}")
                wait_until_sharp(page)
                live = time_changes(page, key, values)
                arguments = folder / path.name, "--set", f"{key}={values[0]}", "--out", folder / "out" / sample
                fresh = run(*FABRICATE, "run", *arguments, repeats=2).seconds
                ratios[sample] = live / fresh
                detail = f"{live:.2f} s against {fresh:.2f} s"
                show(f"Preview / fresh run: {sample}, {key.rpartition('.')[2]}", live / fresh, detail, at_most=1 / 3)
            show("Preview / fresh run, median of the samples", statistics.median(ratios.values()), at_most=1 / 3)

            (folder / "small.yaml").write_text(SMALL_JOB, encoding="utf-8")
            page.goto(f"{address}?job=small.yaml&view=layout")
            wait_until_sharp(page)
            live = time_changes(page, "layers.0.pattern.width", [str(width) for width in range(81, 90)])
            show("A change to a name tag, in seconds", live, at_most=0.3)

            page.goto(f"{address}?job=fractal.yaml")
            wait_until_sharp(page)
            page.route("**/api/*", lambda route: None)  # Never answered.
            steps = page.locator("#canvas").evaluate(PAN)
            show("Pans not shown in the next frame, of 60, with no server", steps.count(False), at_most=0)
            page.unroute_all(behavior="ignoreErrors")


if __name__ == "__main__":
    main()

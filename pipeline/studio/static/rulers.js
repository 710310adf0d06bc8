// Rulers along the top and the left of the picture, in millimetres.

const BREADTH = 20;
const LEAST_LABEL_PIXELS = 55;

/** `box` is shaded on them, if there is one. */
export function drawRulers(pen, camera, box) {
  const least = LEAST_LABEL_PIXELS * camera.pixel;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
  for (const axis of [0, 1]) {
    pen.save();
    if (axis) pen.transform(0, 1, 1, 0, 0, 0);
    const onScreen = (place) => camera.toScreen(place, place)[axis];
    pen.fillStyle = "#f8f7f4";
    pen.fillRect(0, 0, axis ? camera.height : camera.width, BREADTH);
    pen.fillStyle = "#2a4a9c30";
    if (box) pen.fillRect(onScreen(box[axis]), 0, (box[axis + 2] - box[axis]) / camera.pixel, BREADTH);
    Object.assign(pen, { fillStyle: "#656b78", font: "10px sans-serif" });
    const first = Math.ceil((5 * camera.box[axis]) / step);
    // Counted, since far in the ticks' own numbers are too large to step by one.
    for (let count = 0; count < (5 * (camera.box[axis + 2] - camera.box[axis])) / step; count++) {
      const [tick, place] = [first + count, ((first + count) * step) / 5];
      const at = Math.round(onScreen(place));
      pen.fillRect(at, tick % 5 ? BREADTH - 4 : 4, 1, tick % 5 ? 4 : BREADTH - 4);
      if (tick % 5) continue;
      pen.save();
      pen.translate(at, 12);
      if (axis) pen.scale(-1, 1);
      pen.fillText(String(Number(place.toPrecision(12))), 3, 0);
      pen.restore();
    }
    pen.restore();
  }
  Object.assign(pen, { fillStyle: "#f8f7f4", font: "10px sans-serif" });
  pen.fillRect(0, 0, BREADTH, BREADTH);
  pen.fillStyle = "#656b78";
  pen.fillText("mm", 2, 13);
}

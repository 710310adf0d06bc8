// The Seams view: two clicks, each on an edge near the end where the two meet, make a seam.

import { byId, say } from "./dom.js";

const REACH = 14;
const COLOURS = ["#0a8f6a", "#c26a00", "#7a3fc0", "#0b7fb3", "#a3196b"];

export class Seams {
  /** Each is {piece, edge, start}: `start` is 0 or 1, the end of the edge from which it is sewn. */
  #first = null;
  #pointed = null;

  constructor(draft, stage, preview) {
    Object.assign(this, { draft, stage, preview });
    stage.overlays.push(this);
    const canvas = byId("canvas");
    let pressed = [0, 0];
    canvas.addEventListener("pointerdown", (event) => (pressed = [event.offsetX, event.offsetY]));
    canvas.addEventListener("pointermove", (event) => {
      if (!this.#pieces.length) return;
      this.#pointed = this.#nearest(event.offsetX, event.offsetY);
      canvas.style.cursor = this.#pointed ? "pointer" : "";
      stage.redraw();
    });
    canvas.addEventListener("click", ({ offsetX, offsetY }) => {
      const isStill = Math.hypot(offsetX - pressed[0], offsetY - pressed[1]) < 4;
      if (this.#pieces.length && isStill) this.#pick(this.#nearest(offsetX, offsetY));
    });
    stage.addEventListener("shown", () => {
      this.#pointed = null;
      if (!this.#pieces.some((piece) => piece.name === this.#first?.piece.name)) this.#first = null;
    });
  }

  get #pieces() {
    return this.stage.shown?.view.pieces ?? [];
  }

  #nearest(across, down) {
    let [best, least] = [null, REACH];
    for (const piece of this.#pieces)
      for (const edge of piece.edges) {
        const points = edge.points.map((point) => this.stage.camera.toScreen(...point));
        points.slice(1).forEach(([x, y], index) => {
          const [dx, dy] = [points[index][0] - x, points[index][1] - y];
          const share = Math.min(Math.max(((across - x) * dx + (down - y) * dy) / (dx * dx + dy * dy || 1), 0), 1);
          const distance = Math.hypot(across - x - share * dx, down - y - share * dy);
          if (distance < least)
            [best, least] = [{ piece, edge, start: Number(2 * index + 2 >= points.length) }, distance];
        });
      }
    return best;
  }

  async #pick(side) {
    const first = this.#first;
    this.#first = first ? null : side;
    this.stage.redraw();
    if (!first || !side) return;
    const written = ({ piece, edge, start }) => ({
      piece: piece.name,
      from: edge.ends[start],
      to: edge.ends[1 - start],
    });
    const typed = JSON.stringify([first, side].map(written));
    if (await this.draft.change([{ key: ["seams"], typed, kind: "append" }]))
      say(`Sewn ${first.piece.name} to ${side.piece.name}. Ctrl+Z takes it back.`);
  }

  over(pen) {
    if (!this.#pieces.length) return;
    pen.save();
    Object.assign(pen, { font: "600 13px sans-serif", textAlign: "center", fillStyle: "#1f2430", lineCap: "round" });
    for (const { name, middle } of this.#pieces) pen.fillText(name, ...this.stage.camera.toScreen(...middle));
    for (const [number, sides] of this.preview.scene.seams.entries())
      for (const { piece, ends } of sides) {
        const edges = this.#pieces.find((each) => each.name.toLowerCase() === piece.toLowerCase())?.edges ?? [];
        const edge = edges.find((each) => each.ends.every((end) => ends.includes(end)));
        if (edge)
          this.#draw(pen, { edge, start: edge.ends.indexOf(ends[0]) }, COLOURS[number % COLOURS.length], number + 1);
      }
    for (const side of [this.#first, this.#pointed].filter(Boolean))
      this.#draw(pen, side, "#2a4a9c", `${Math.round(side.edge.length)} mm`);
    pen.restore();
  }

  #draw(pen, { edge, start }, colour, words) {
    const points = edge.points.map((point) => this.stage.camera.toScreen(...point));
    Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: 4, lineJoin: "round" });
    pen.beginPath();
    for (const point of points) pen.lineTo(...point);
    pen.stroke();
    this.stage.dot(...edge.points.at(-start), 6, colour, "#fff");
    const [x, y] = points[points.length >> 1];
    Object.assign(pen, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 6 });
    pen.strokeText(words, x, y + 4);
    pen.fillText(words, x, y + 4);
  }
}

// The Seams view. A seam has two sides: each is an edge, clicked near the end where the two meet, or the stretch
// between two dots, which are corners and notches.

import { byId, say } from "./dom.js";

const REACH = 14;
const DOT_REACH = 7;
const COLOURS = ["#0a8f6a", "#c26a00", "#7a3fc0", "#0b7fb3", "#a3196b"];
const ACCENT = "#2a4a9c";

/** How far it is from one station to another, in the direction in which they count up. */
const onward = (piece, from, to) => (to - from + piece.length) % piece.length;
const isCorner = (mark) => mark.name.startsWith("corner");

/** The length and the points of a side, {piece, from, to}. A seam takes the shorter way round. */
function stretchOf({ piece, from, to }) {
  const isOnward = onward(piece, from.station, to.station) < piece.length / 2;
  const along = ([station]) => (isOnward ? onward(piece, from.station, station) : onward(piece, station, from.station));
  const length = along([to.station]);
  const between = piece.line.filter((vertex) => along(vertex) < length).sort((one, other) => along(one) - along(other));
  return { length, points: [from.at, ...between.map((vertex) => vertex.slice(1)), to.at] };
}

export class Seams {
  /** The first side, once it is whole. */
  #first = null;
  /** A side that has only its `from` so far. */
  #begun = null;
  #pointed = null;

  constructor(draft, stage, preview) {
    Object.assign(this, { draft, stage, preview });
    stage.overlays.push(this);
    const canvas = byId("canvas");
    let pressed = [0, 0];
    canvas.addEventListener("pointerdown", (event) => (pressed = [event.offsetX, event.offsetY]));
    canvas.addEventListener("pointermove", (event) => {
      if (!this.#pieces.length) return;
      this.#pointed = this.#at(event.offsetX, event.offsetY);
      canvas.style.cursor = this.#pointed ? "pointer" : "";
      stage.redraw();
    });
    canvas.addEventListener("click", ({ offsetX, offsetY }) => {
      const isStill = Math.hypot(offsetX - pressed[0], offsetY - pressed[1]) < 4;
      if (this.#pieces.length && isStill) this.#pick(this.#at(offsetX, offsetY));
    });
    stage.addEventListener("shown", () => {
      this.#pointed = null;
      const isHere = (side) => this.#pieces.some((piece) => piece.name === side?.piece.name);
      if (!isHere(this.#first)) this.#first = null;
      if (!isHere(this.#begun)) this.#begun = null;
    });
  }

  get #pieces() {
    return this.stage.shown?.view.pieces ?? [];
  }

  /** A piece without notches needs no dots: its edges are all that it has. */
  #dotsOf(piece) {
    return piece.marks.every(isCorner) ? [] : piece.marks;
  }

  /** The side that a click here would begin, end or choose. */
  #at(across, down) {
    const { camera } = this.stage;
    const away = (point) => Math.hypot(...camera.toScreen(...point).map((each, axis) => each - [across, down][axis]));
    const nearest = (choices, reach) =>
      choices.filter((each) => away(each.at) < reach).sort((one, other) => away(one.at) - away(other.at))[0];
    if (this.#begun) {
      const { piece, from } = this.#begun;
      const others = piece.marks.filter((mark) => mark !== from);
      const to = nearest(others, 2 * REACH);
      return to && { piece, from, to };
    }
    const dots = this.#pieces.flatMap((piece) => this.#dotsOf(piece).map((from) => ({ piece, from, at: from.at })));
    return nearest(dots, DOT_REACH) ?? this.#edgeAt(nearest(this.#feet(...camera.toDesign(across, down)), REACH));
  }

  /** On each chord of each sew line, the point that is nearest to this one. */
  #feet(x, y) {
    return this.#pieces.flatMap((piece) =>
      piece.line.slice(1).map(([end, toX, toY], index) => {
        const [start, fromX, fromY] = piece.line[index];
        const [dx, dy] = [toX - fromX, toY - fromY];
        const share = Math.min(Math.max(((x - fromX) * dx + (y - fromY) * dy) / (dx * dx + dy * dy || 1), 0), 1);
        return { piece, station: start + share * (end - start), at: [fromX + share * dx, fromY + share * dy] };
      }),
    );
  }

  /** From the nearer corner to the farther. An edge that is the longer way round cannot be a side. */
  #edgeAt(foot) {
    if (!foot) return null;
    const { piece, station } = foot;
    const ahead = (corner) => onward(piece, station, corner.station);
    const corners = piece.marks.filter(isCorner).sort((one, other) => ahead(one) - ahead(other));
    const [next, last] = [corners[0], corners.at(-1)];
    if (corners.length < 2 || onward(piece, last.station, next.station) >= piece.length / 2) return null;
    return ahead(next) < piece.length - ahead(last) ? { piece, from: next, to: last } : { piece, from: last, to: next };
  }

  async #pick(side) {
    const first = this.#first;
    this.#begun = side && !side.to ? side : null;
    if (!this.#begun) this.#first = first ? null : side;
    this.#pointed = null;
    this.stage.redraw();
    if (!first || !side?.to) return;
    const written = ({ piece, from, to }) => ({ piece: piece.name, from: from.name, to: to.name });
    const typed = JSON.stringify([first, side].map(written));
    if (await this.draft.change([{ key: ["seams"], typed, kind: "append" }]))
      say(`Sewn ${first.piece.name} to ${side.piece.name}. Ctrl+Z takes it back.`);
  }

  over(pen) {
    if (!this.#pieces.length) return;
    pen.save();
    Object.assign(pen, { font: "600 13px sans-serif", textAlign: "center", fillStyle: "#1f2430", lineCap: "round" });
    for (const { name, middle } of this.#pieces) pen.fillText(name, ...this.stage.camera.toScreen(...middle));
    for (const mark of this.#pieces.flatMap((piece) => this.#dotsOf(piece)))
      this.stage.dot(...mark.at, 3, isCorner(mark) ? "#fff" : ACCENT, ACCENT);
    for (const [number, sides] of this.preview.scene.seams.entries())
      for (const { piece: name, ends } of sides) {
        const piece = this.#pieces.find((each) => each.name.toLowerCase() === name.toLowerCase());
        const [from, to] = ends.map((end) => piece?.marks.find((mark) => mark.name === end));
        if (from && to) this.#draw(pen, { piece, from, to }, COLOURS[number % COLOURS.length], number + 1);
      }
    for (const side of [this.#first, this.#begun, this.#pointed].filter(Boolean)) this.#draw(pen, side, ACCENT);
    pen.restore();
  }

  #draw(pen, side, colour, number) {
    const stretch = side.to ? stretchOf(side) : { points: [side.from.at] };
    const points = stretch.points.map((point) => this.stage.camera.toScreen(...point));
    Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: 4, lineJoin: "round" });
    pen.beginPath();
    for (const point of points) pen.lineTo(...point);
    pen.stroke();
    this.stage.dot(...side.from.at, 6, colour, "#fff");
    const [x, y] = points[points.length >> 1];
    const words = number ?? (side.to ? `${Math.round(stretch.length)} mm` : side.from.name);
    Object.assign(pen, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 6 });
    pen.strokeText(words, x, y + (side.to ? 4 : -12));
    pen.fillText(words, x, y + (side.to ? 4 : -12));
  }
}

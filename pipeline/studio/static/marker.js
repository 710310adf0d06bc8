// The Marker view, and the search for a tighter marker: each better layout is drawn here as soon as it is found.

import { ask, persist } from "./api.js";
import { byId, counted, make } from "./dom.js";
import { showLength } from "./stage.js";

const STILL_MS = 600;
const LOOK_MS = 250;
const TINTS = ["#cfe3f7", "#fbe3c3", "#d5eed8", "#f6d6e3", "#e2daf5", "#f7f1bf", "#cdeeea", "#e8ddd2"];
const LEAST_NAMED_PIXELS = 34;

const pathOf = (rings) => new Path2D(rings.map((ring) => `M${ring.join(" ")}Z`).join(""));
const total = (fabrics, name) => fabrics.reduce((sum, fabric) => sum + fabric[name], 0);

export class Marker {
  /** The search's best so far for the job of one `source`, by the key of each fabric that it has tightened. */
  #found = { source: null, fabrics: new Map() };
  #timer = null;
  #paths = new WeakMap();
  /** Markers by their source, as a picture stays on the screen until the next one is painted. */
  #planned = new WeakMap();

  constructor(draft, stage, preview) {
    Object.assign(this, { draft, stage, preview });
    stage.overlays.push(this);
    preview.addEventListener("planning", () => {
      clearTimeout(this.#timer);
      byId("marker").textContent = "Laying out…";
    });
    preview.addEventListener("problem", () => (byId("marker").textContent = "No marker until the fault is mended."));
    preview.addEventListener("scene", () => this.#start(preview.scene));
  }

  #start(scene) {
    byId("marker").hidden = !scene.marker;
    if (!scene.marker) return;
    this.#planned.set(scene.source, scene.marker.fabrics);
    this.#tell(
      scene.marker.isFinal ? "Final marker" : "Quick marker",
      scene,
      scene.marker.isFinal ? "" : "Tightening…",
    );
    if (!scene.marker.isFinal) this.#timer = setTimeout(() => this.#tighten(scene), STILL_MS);
  }

  /** Once edits pause, search for the marker that a run would make. The quick one can be used meanwhile. */
  async #tighten(quick) {
    const source = { ...quick.source, final: true };
    const isWanted = () => quick === this.preview.scene && !this.preview.isPlanning && source.text === this.draft.text;
    if (!isWanted()) return;
    let isOver = false;
    this.#follow(quick, () => isWanted() && !isOver);
    try {
      const scene = await persist(() => ask("preview", { ...source, view: "marker", supersedes: false }), isWanted);
      isOver = true;
      if (isWanted()) await this.preview.replace({ ...scene, source });
    } catch (problem) {
      isOver = true;
      if (isWanted()) this.#tell("Quick marker", quick, `The search failed: ${problem.message}`);
    }
  }

  async #follow(quick, goesOn) {
    for (let seen = 0; goesOn(); await new Promise((done) => setTimeout(done, LOOK_MS))) {
      const news = await ask("tightening", { ...quick.source, seen }).catch(() => null);
      if (!news || !goesOn()) continue;
      seen = news.seen;
      if (this.#found.source !== quick.source) this.#found = { source: quick.source, fabrics: new Map() };
      for (const fabric of news.fabrics) this.#found.fabrics.set(fabric.key, fabric);
      const share = news.activity.match(/\d+%$/)?.[0];
      this.#tell(
        this.#found.fabrics.size ? "Tighter marker" : "Quick marker",
        quick,
        `Tightening${share ? `, ${share}` : "…"}`,
      );
      if (news.fabrics.length) this.stage.redraw();
    }
  }

  #fabricsOf(source) {
    const found = this.#found.source === source ? this.#found.fabrics : new Map();
    return (this.#planned.get(source) ?? []).map((fabric) => ({ ...fabric, ...found.get(fabric.key) }));
  }

  #tell(state, { source, marker }, doing) {
    const fabrics = this.#fabricsOf(source);
    const [pieces, sheets, length, used, area] = ["pieceCount", "sheetCount", "length", "used", "area"].map((name) =>
      total(fabrics, name),
    );
    const words = `${counted(pieces, "piece")} on ${counted(sheets, "sheet")}, ${showLength(length, 4)}`;
    const chip = byId("marker");
    chip.classList.toggle("final", marker.isFinal);
    chip.replaceChildren(make("strong", {}, state), `: ${words}, ${((100 * used) / area).toFixed(1)}% used. ${doing}`);
  }

  get #shown() {
    const { view, source } = this.stage.shown;
    return view.name === "marker" ? this.#fabricsOf(source) : [];
  }

  get #isAhead() {
    return this.#shown.length > 0 && this.#found.source === this.stage.shown.source && this.#found.fabrics.size > 0;
  }

  /** The server's picture is of the quick marker, which the search has left behind. */
  strength() {
    return this.#isAhead ? 0 : 1;
  }

  #path(owner) {
    if (!this.#paths.has(owner)) this.#paths.set(owner, pathOf(owner.rings));
    return this.#paths.get(owner);
  }

  under(pen) {
    const { camera } = this.stage;
    const fabrics = this.#shown;
    const sizes = this.preview.scene.garment.sizes;
    const tintOf = ({ size }) => TINTS[Math.max(sizes.indexOf(size), 0) % TINTS.length];
    const isOutlined = this.#isAhead;
    const draw = (owner, matrix, fillStyle, strokeStyle) => {
      pen.save();
      pen.transform(...matrix);
      Object.assign(pen, { fillStyle, strokeStyle, lineWidth: camera.pixel, lineJoin: "round" });
      pen.fill(this.#path(owner), "evenodd");
      if (strokeStyle) pen.stroke(this.#path(owner));
      pen.restore();
    };
    for (const { corner, cloths, kinds, copies } of fabrics) {
      pen.save();
      pen.translate(...camera.toScreen(...corner));
      pen.scale(1 / camera.pixel, 1 / camera.pixel);
      for (const cloth of cloths) draw(cloth, [1, 0, 0, 1, ...cloth.at], "#f3f1ec", "#8d919b");
      for (const [kind, ...matrix] of copies) draw(kinds[kind], matrix, tintOf(kinds[kind]), isOutlined && "#3b4252");
      pen.restore();
    }
  }

  over(pen) {
    const { camera } = this.stage;
    pen.save();
    for (const { fabric, corner, kinds, copies, cloths, length, pieceCount, sheetCount } of this.#shown) {
      const part = (copies.length < pieceCount || cloths.length < sheetCount) && `the first ${copies.length} pieces`;
      const title = [fabric, showLength(length, 4), sheetCount > 1 && `${sheetCount} sheets`, part].filter(Boolean);
      const [left, above] = camera.toScreen(...corner);
      Object.assign(pen, { font: "600 12px sans-serif", textAlign: "left", fillStyle: "#1f2430" });
      pen.fillText(title.join(", "), left, above - 6);
      Object.assign(pen, { font: "10px sans-serif", textAlign: "center" });
      for (const [kind, a, b, c, d, e, f] of copies) {
        const { name, size, middle, breadth } = kinds[kind];
        if (!size || breadth < LEAST_NAMED_PIXELS * camera.pixel) continue;
        const [x, y] = middle;
        const [across, down] = camera.toScreen(corner[0] + a * x + c * y + e, corner[1] + b * x + d * y + f);
        pen.fillText(name, across, down - 2, (0.9 * breadth) / camera.pixel);
        pen.fillText(size, across, down + 9);
      }
    }
    pen.restore();
  }
}

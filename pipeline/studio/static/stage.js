// The picture. Panning and zooming move pixels that are already here; the server is asked for sharp ones afterwards.
//
// Events: "shown" when another view or scene appears, "settled" when the camera comes to rest, "problem".

import { askBytes, persist } from "./api.js";
import { Camera, overlap } from "./camera.js";
import { byId } from "./dom.js";
import { followGestures } from "./gestures.js";

const SETTLE_MS = 70;
const MOST_PIXELS = 9e6;
const HAIRLINE = 1.25;
const MARK_COLOUR = "#e6007e";
const MM_PER_UNIT = { m: 1e3, mm: 1, µm: 1e-3, nm: 1e-6 };

export const isTrace = (view) => view.name.startsWith("trace/");

export class Stage extends EventTarget {
  camera = new Camera(0, 0, 1, 1, 1);
  density = 1;
  /** {source, view}, and as they arrive the `whole` and `detail` pictures of it. */
  shown = null;
  /** Each may have under(), over(), strength(), pan() and zoom(); the last two return true to keep a gesture. */
  overlays = [];
  #canvas = byId("canvas");
  #pen = this.#canvas.getContext("2d");
  #wanted = null;
  #isFitted = true;
  #isFetching = false;
  #timer = null;
  #frame = null;
  #awaited = new Set();
  #sought = null;

  constructor() {
    super();
    const isKept = (gesture, values) => this.overlays.some((overlay) => overlay[gesture]?.(...values));
    followGestures(this.#canvas, {
      pan: (...values) => isKept("pan", values) || this.pan(...values),
      zoom: (...values) => isKept("zoom", values) || this.zoom(...values),
    });
    new ResizeObserver(() => this.#resize()).observe(this.#canvas);
    this.#resize();
  }

  /** The part of the design that is in view, or null. */
  get visibleBox() {
    return this.shown && overlap(this.camera.box, this.shown.view.page);
  }

  /** Show a view of a planned source. The old picture stays until the new one is here. */
  show(source, view) {
    this.#wanted = { source, view };
    this.waitFor("pixels", true);
    this.#sharpen();
  }

  /** Note whether something has yet to arrive. The picture counts as busy until nothing has. */
  waitFor(what, isAwaited) {
    this.#awaited[isAwaited ? "add" : "delete"](what);
    this.#canvas.ariaBusy = this.#awaited.size > 0;
  }

  pan(across, down) {
    this.#moveTo(this.camera.panned(across, down), false);
  }

  zoom(factor, across = this.camera.width / 2, down = this.camera.height / 2) {
    if (this.shown) this.#moveTo(this.camera.zoomed(factor, across, down, this.shown.view), false);
  }

  fit() {
    if (this.shown) this.#moveTo(this.camera.fitting(this.shown.view.page), true);
  }

  /** Go to a box of a view, now or as soon as that view is shown. */
  lookAt(name, box) {
    if (this.shown?.view.name === name) this.#moveTo(this.camera.fitting(box), false);
    else this.#sought = { name, box };
  }

  /** Decide whether the next picture is fitted to the screen, or seen from where the camera is. */
  fitNext(isFitted) {
    this.#isFitted = isFitted;
  }

  #moveTo(camera, isFitted) {
    this.camera = camera;
    this.#isFitted = isFitted;
    this.waitFor("pixels", Boolean(this.#wanted));
    this.redraw();
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => {
      this.#timer = null;
      this.dispatchEvent(new Event("settled"));
      this.#sharpen();
    }, SETTLE_MS);
  }

  #resize() {
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    if (!width || !height || (width === this.camera.width && height === this.camera.height)) return;
    this.density = Math.min(devicePixelRatio, Math.sqrt(MOST_PIXELS / (width * height)));
    this.#canvas.width = Math.round(width * this.density);
    this.#canvas.height = Math.round(height * this.density);
    const camera = this.camera.resized(width, height);
    this.#moveTo(this.shown && this.#isFitted ? camera.fitting(this.shown.view.page) : camera, this.#isFitted);
    this.#draw();
  }

  /** Where the camera is, or goes, for a sight; and whether that fits it to the screen. */
  #aim(sight) {
    const [from, to] = [this.shown?.view, sight.view];
    if (sight === this.shown) return [this.camera, this.#isFitted];
    if (this.#sought?.name === to.name) return [this.camera.fitting(this.#sought.box), false];
    if (this.#isFitted || !from || isTrace(from) !== isTrace(to)) return [this.camera.fitting(to.page), true];
    if (isTrace(to) || (from.name === "layout" && to.name === "layout")) return [this.camera, false];
    if ([from.name, to.name].includes("layout")) return [this.camera.fitting(to.page), true];
    const isAlike = from.name === to.name || (from.hasScale && to.hasScale);
    const carried = this.camera.carried(from, to);
    return isAlike && overlap(carried.box, to.page) ? [carried, false] : [this.camera.fitting(to.page), true];
  }

  /** Fetch what the screen lacks, one picture at a time, until it lacks nothing or is moving again. */
  async #sharpen() {
    if (this.#isFetching || !this.#wanted) return;
    this.#isFetching = true;
    let sight;
    try {
      do sight = this.#wanted;
      while ((!this.#timer || sight !== this.shown) && (await this.#fetchNext(sight)));
    } catch (problem) {
      if (sight === this.#wanted) this.dispatchEvent(new CustomEvent("problem", { detail: problem }));
    }
    this.#isFetching = false;
    if (sight !== this.#wanted) this.#sharpen();
    else if (!this.#timer) this.waitFor("pixels", false);
  }

  async #fetchNext(sight) {
    const [camera, isFitted] = this.#aim(sight);
    const seen = camera.windowOn(sight.view.page, this.density);
    if (seen && JSON.stringify(seen) !== JSON.stringify(sight.detail?.window)) {
      sight.detail = await this.#paint(sight, seen);
      if (isFitted) sight.whole = sight.detail;
    } else if (!sight.whole) {
      sight.whole = await this.#paint(sight, camera.fitting(sight.view.page).windowOn(sight.view.page, this.density));
    } else {
      return false;
    }
    if (sight !== this.shown && sight === this.#wanted) {
      [this.camera, this.#isFitted] = this.#aim(sight);
      this.shown = sight;
      this.#sought = null;
      this.dispatchEvent(new Event("shown"));
    }
    this.redraw();
    return true;
  }

  async #paint(sight, window) {
    const hairline = HAIRLINE * this.density * (isTrace(sight.view) ? 1.8 : 1);
    const request = { ...sight.source, view: sight.view.name, ...window, hairline };
    const pixels = new Uint8ClampedArray(
      await persist(
        () => askBytes("paint", request),
        () => sight === this.#wanted,
      ),
    );
    const image = await createImageBitmap(new ImageData(pixels, window.columns));
    const corner = pixels.subarray(4 * (window.columns + 1), 4 * (window.columns + 2));
    return { image, window, ground: corner[3] === 255 ? `rgb(${corner.slice(0, 3)})` : "#fff" };
  }

  redraw() {
    this.#frame ??= requestAnimationFrame(() => {
      this.#frame = null;
      this.#draw();
    });
  }

  #draw() {
    const pen = this.#pen;
    pen.setTransform(this.density, 0, 0, this.density, 0, 0);
    pen.clearRect(0, 0, this.camera.width + 1, this.camera.height + 1);
    if (!this.shown) return;
    const { view, whole, detail } = this.shown;
    const strength = Math.min(...this.overlays.map((overlay) => overlay.strength?.() ?? 1));
    if (!view.field)
      this.#drawPage(
        isTrace(view) ? this.camera.box : view.page,
        (isTrace(view) && strength < 1 && whole?.ground) || "#fff",
      );
    for (const overlay of this.overlays) overlay.under?.(pen);

    pen.save();
    pen.globalAlpha = strength;
    const sharp = detail && this.blit(detail);
    if (whole && whole !== detail) {
      // Both may be partly clear, so the coarse picture must not show through the sharp one.
      pen.beginPath();
      pen.rect(0, 0, this.camera.width + 1, this.camera.height + 1);
      if (sharp) pen.rect(...sharp);
      pen.clip("evenodd");
      this.blit(whole);
    }
    pen.restore();

    for (const overlay of this.overlays) overlay.over?.(pen);
    for (const mark of view.marks) this.dot(...mark, 8, null, MARK_COLOUR);
    this.#drawScale(view);
  }

  #drawPage(page, colour) {
    const seen = overlap(this.camera.box, page);
    if (!seen) return;
    const pen = this.#pen;
    pen.save();
    pen.fillStyle = "#0001";
    const [left, top, width, height] = this.#onScreen(seen);
    pen.fillRect(left - 1, top - 1, width + 2, height + 3);
    pen.fillStyle = colour;
    pen.fillRect(left, top, width, height);
    pen.restore();
  }

  /** A box as x, y, width and height, on whole pixels of the screen. */
  #onScreen(box) {
    const [left, top, right, bottom] = [
      ...this.camera.toScreen(box[0], box[1]),
      ...this.camera.toScreen(box[2], box[3]),
    ].map((edge) => Math.round(edge * this.density) / this.density);
    return [left, top, right - left, bottom - top];
  }

  /** Draw a picture of a window where it now belongs, and return that place. */
  blit({ image, window: { left, top, pixel, columns, rows } }) {
    // Cropped first: far in, the whole of it would be billions of pixels wide.
    const seen = overlap(this.camera.box, [left, top, left + columns * pixel, top + rows * pixel]);
    if (!seen) return null;
    let part = [
      (seen[0] - left) / pixel,
      (seen[1] - top) / pixel,
      (seen[2] - seen[0]) / pixel,
      (seen[3] - seen[1]) / pixel,
    ];
    if (pixel === this.camera.pixel / this.density) part = part.map(Math.round);
    const place = this.#onScreen(seen);
    this.#pen.drawImage(image, ...part, ...place);
    return place;
  }

  dot(x, y, radius, fill, outline) {
    const pen = Object.assign(this.#pen, { fillStyle: fill ?? "transparent", strokeStyle: outline, lineWidth: 2 });
    pen.beginPath();
    pen.arc(...this.camera.toScreen(x, y), radius, 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
  }

  #drawScale(view) {
    const scale = Object.assign(byId("scale"), { hidden: !view.hasScale || view.name === "layout" });
    const most = 110 * this.camera.pixel;
    const power = 10 ** Math.floor(Math.log10(most));
    const length = power * [5, 2, 1].find((factor) => factor * power <= most * 1.0001);
    scale.firstChild.style.width = `${length / this.camera.pixel}px`;
    const isBlur = view.tile && view.tile < 2 * this.camera.pixel;
    scale.lastChild.textContent = showLength(length) + (isBlur ? " · The tiles are too small to see: zoom in" : "");
  }
}

export function showLength(millimetres, digits = 3) {
  const rounded = Number(millimetres.toPrecision(digits));
  const [unit, size] = Object.entries(MM_PER_UNIT).find(([, each]) => (rounded || 1) >= each) ?? ["pm", 1e-9];
  return `${Number((rounded / size).toPrecision(digits))} ${unit}`;
}

// The Layout view: layers are moved, sized and turned by dragging, and a text is typed where it stands.

import { middleOf, tidy } from "./adding.js";
import { sizeOf } from "./camera.js";
import { byId, clamp, make } from "./dom.js";
import { drawRulers } from "./rulers.js";

const REACH = 8;
const STALK = 26;
const LEAST_DRAG = 3;
const TURN_STEP = 15;
const ACCENT = "#2a4a9c";

const cornersOf = ([left, top, right, bottom]) => [
  [left, top],
  [right, top],
  [right, bottom],
  [left, bottom],
];
const apart = (one, other) => Math.hypot(one[0] - other[0], one[1] - other[1]);
const areaOf = ({ box }) => sizeOf(box)[0] * sizeOf(box)[1];

export class Placing {
  /** The number of the chosen layer. */
  chosen = null;
  /** {way, from, layer}, and once it has moved `shift`, `factor`, `turn` and perhaps the layer that it is `onto`. */
  #drag = null;
  /** A finished drag, which is still drawn until the picture has caught up. */
  #dropped = null;
  #toType = null;
  #canvas = byId("canvas");

  constructor(draft, stage, preview, panel) {
    Object.assign(this, { draft, stage, preview, panel });
    stage.overlays.push(this);
    const on = (type, act) =>
      this.#canvas.addEventListener(type, (event) => this.#isShown && act([event.offsetX, event.offsetY], event));
    on("pointerdown", (place, event) => event.button === 0 && this.#press(place));
    on("pointermove", (place, event) => (this.#drag ? this.#move(place, event) : this.#hover(place)));
    on("pointerup", () => this.#release());
    on("pointercancel", () => (this.#drag = null));
    for (const type of ["refused", "text"])
      draft.addEventListener(type, ({ detail }) => detail !== "control" && this.#settle());
    preview.addEventListener("problem", () => this.#settle());
    stage.addEventListener("shown", () => {
      this.#settle();
      this.#canvas.style.cursor = "";
      if (this.#toType !== null && this.#isCurrent) this.#type(this.#layers[this.#toType]);
    });
  }

  get #isShown() {
    return this.stage.shown?.view.name === "layout";
  }

  get #isCurrent() {
    return this.#isShown && this.stage.shown.source.text === this.draft.text;
  }

  get #layers() {
    return this.preview.scene?.layers ?? [];
  }

  get #movable() {
    return this.#layers.filter((layer) => layer.box && !layer.isHidden);
  }

  get #layer() {
    return this.#movable.find((layer) => layer === this.#layers[this.chosen]);
  }

  /** Choose a layer; and if `isTyped`, open its text for typing as soon as it is shown. */
  choose(index, isTyped = false) {
    this.chosen = index;
    this.#toType = isTyped ? index : null;
    this.stage.redraw();
  }

  #settle() {
    this.#dropped = null;
    this.stage.redraw();
  }

  #knob({ box }) {
    const [across, down] = this.stage.camera.toScreen(middleOf(box)[0], box[1]);
    return [across, down - STALK];
  }

  /** What a press here would take hold of. Of layers that overlap, the smallest: the others can be had elsewhere. */
  #at(place) {
    const { camera } = this.stage;
    const layer = this.#layer;
    if (layer && apart(place, this.#knob(layer)) < REACH) return { way: "turn", layer };
    if (layer && cornersOf(layer.box).some((corner) => apart(place, camera.toScreen(...corner)) < REACH))
      return { way: "size", layer };
    const [[x, y], slack] = [camera.toDesign(...place), 3 * camera.pixel];
    const under = this.#movable.filter(
      ({ box }) => box[0] - slack < x && x < box[2] + slack && box[1] - slack < y && y < box[3] + slack,
    );
    return under.length ? { way: "move", layer: under.sort((one, other) => areaOf(one) - areaOf(other))[0] } : null;
  }

  #hover(place) {
    this.#canvas.style.cursor = { move: "move", size: "nwse-resize", turn: "crosshair" }[this.#at(place)?.way] ?? "";
  }

  #press(from) {
    if (!this.#isCurrent) return;
    const held = this.#at(from);
    this.#drag = held && { ...held, from };
    this.choose(held && this.#layers.indexOf(held.layer));
    if (held) this.panel.openLayer(this.chosen);
  }

  #move(place, event) {
    const { camera } = this.stage;
    const { way, from, layer, shift: hasMoved } = this.#drag;
    if (!hasMoved && apart(place, from) < LEAST_DRAG) return;
    const middle = middleOf(layer.box);
    const pivot = camera.toScreen(...middle);
    const drag = Object.assign(this.#drag, { shift: [0, 0], factor: 1, turn: 0, onto: null });
    if (way === "size") drag.factor = clamp(apart(place, pivot) / (apart(from, pivot) || 1), 0.02, 50);
    if (way === "turn") {
      const bearing = (point) => (Math.atan2(point[1] - pivot[1], point[0] - pivot[0]) * 180) / Math.PI;
      const step = event.shiftKey ? 1 : TURN_STEP;
      drag.turn = Math.round((layer.turn + bearing(place) - bearing(from)) / step) * step - layer.turn;
    }
    if (way === "move") {
      drag.shift = place.map((each, axis) => (each - from[axis]) * camera.pixel);
      if (!event.shiftKey) this.#snap(drag, middle);
    }
    this.stage.redraw();
  }

  /** Middles that are nearly in line are put in line. */
  #snap(drag, middle) {
    for (const other of this.#movable.filter((each) => each !== drag.layer && !each.centredOn)) {
      const inLine = middleOf(other.box).map((place, axis) => place - middle[axis]);
      const isNear = inLine.map((shift, axis) => Math.abs(shift - drag.shift[axis]) < 5 * this.stage.camera.pixel);
      drag.shift = drag.shift.map((shift, axis) => (isNear[axis] ? inLine[axis] : shift));
      if (isNear.every(Boolean)) drag.onto = other.name;
    }
    const { field } = this.stage.shown.view;
    for (const axis of field?.isCentred && field.isPinned ? [0, 1] : []) {
      const toCentre = field.anchor[axis] - middle[axis];
      if (!drag.onto && Math.abs(toCentre - drag.shift[axis]) < 5 * this.stage.camera.pixel)
        drag.shift[axis] = toCentre;
    }
  }

  #release() {
    const drag = this.#drag;
    this.#drag = null;
    if (!drag?.shift) return;
    const { way, layer, shift, factor, turn, onto } = drag;
    const set = (key, value) => ({ key: ["layers", this.chosen, ...key], typed: value && JSON.stringify(value) });
    const centre = middleOf(layer.box).map((place, axis) => Number((place + shift[axis]).toFixed(2)));
    const changes = way === "move" || !layer.centredOn ? [set(["centre"], onto ?? centre)] : [];
    for (const [key, size] of way === "size" ? layer.sizes : [])
      changes.push(set(key, key[0] === "scale" ? Number((size * factor).toPrecision(3)) : tidy(size * factor)));
    if (way === "turn") changes.push(set(["turn"], ((layer.turn + turn + 900) % 360) - 180 || null));
    changes.push(...this.#holdingField(drag));
    this.#dropped = drag;
    this.stage.fitNext(false);
    const before = this.draft.text;
    this.draft.change(changes).then(() => before === this.draft.text && this.#settle());
  }

  /** The change that keeps the bed or hoop where it is, which would otherwise follow the design. */
  #holdingField({ way, layer, shift, factor, turn }) {
    const { field } = this.stage.shown.view;
    if (!field?.key || !field.layers.includes(this.chosen) || (way !== "move" && !field.isPinned)) return [];
    const [cos, sin] = [Math.cos, Math.sin].map((each) => Math.abs(each((turn * Math.PI) / 180)));
    const [width, height] = sizeOf(layer.box).map((side) => (side * factor) / 2);
    const halves = [width * cos + height * sin, width * sin + height * cos];
    const moved = [-1, 1].flatMap((side) =>
      middleOf(layer.box).map((at, axis) => at + shift[axis] + side * halves[axis]),
    );
    const boxes = field.layers.flatMap((index) => {
      const { box, centredOn } = this.#layers[index];
      if (index === this.chosen) return [moved];
      const follows = centredOn && centredOn.toLowerCase() === layer.name?.toLowerCase();
      return box ? [box.map((edge, side) => edge + (follows ? shift[side % 2] : 0))] : [];
    });
    const whole = [0, 1, 2, 3].map((side) => (side < 2 ? Math.min : Math.max)(...boxes.map((box) => box[side])));
    // What is dragged over the top or the left of a bed stops at its edge.
    const origin = field.anchor.map((at, axis) => (field.isCentred ? at : Math.min(at, whole[axis])));
    const isUsual = apart(origin, field.isCentred ? middleOf(whole) : whole) < 0.05;
    return [{ key: field.key, typed: isUsual ? null : JSON.stringify(origin.map((at) => Number(at.toFixed(2)))) }];
  }

  pan() {
    return Boolean(this.#drag);
  }

  zoom(factor, across, down, event) {
    const layer = this.#isCurrent && event.type === "dblclick" && this.#at([across, down])?.layer;
    if (layer?.type === "text") this.#type(layer);
    return layer?.type === "text";
  }

  #type(layer) {
    this.#toType = null;
    if (!layer?.box) return;
    const key = ["layers", this.#layers.indexOf(layer), "pattern", "text"];
    const { camera } = this.stage;
    const [left, top] = camera.toScreen(...middleOf(layer.box));
    const lines = layer.lines;
    const field = make("textarea", {
      id: "in-place",
      ariaLabel: "Type the text",
      value: lines.join("\n"),
      spellcheck: false,
    });
    Object.assign(field.style, {
      left: `${clamp(left, 90, camera.width - 90)}px`,
      top: `${clamp(top, 40, camera.height - 30)}px`,
    });
    field.onblur = () => {
      field.onblur = null;
      field.remove();
      const typed = field.value.trim().split("\n");
      if (!typed[0] || String(typed) === String(lines)) return;
      this.draft.change([
        typed.length > 1 ? { key, typed: JSON.stringify(typed) } : { key, typed: typed[0], kind: "text" },
      ]);
    };
    field.onkeydown = (event) => {
      if (event.key === "Escape") field.value = "";
      if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
      event.preventDefault();
      this.#canvas.focus();
    };
    byId("stage").append(field);
    field.focus();
    field.select();
  }

  under(pen) {
    const field = this.#isShown && this.stage.shown.view.field;
    if (!field) return;
    const { camera } = this.stage;
    // Cropped, or far in the dashes would run to millions.
    const [left, top, right, bottom] = [
      ...camera.toScreen(field.box[0], field.box[1]),
      ...camera.toScreen(field.box[2], field.box[3]),
    ].map((edge, index) => clamp(edge, -50, (index % 2 ? camera.height : camera.width) + 50));
    pen.save();
    Object.assign(pen, { fillStyle: "#fff", strokeStyle: "#8d919b", lineWidth: 1, font: "12px sans-serif" });
    pen.setLineDash([6, 4]);
    pen.beginPath();
    pen.roundRect(left, top, right - left, bottom - top, field.isCentred ? 10 : 0);
    pen.fill();
    pen.stroke();
    pen.fillStyle = "#656b78";
    pen.fillText(field.title, left + 2, top - 7);
    pen.restore();
  }

  over(pen) {
    if (!this.#isShown) return;
    const drag = this.#drag?.shift ? this.#drag : this.#dropped;
    const layer = drag?.layer ?? this.#layer;
    const box = layer && this.#drawChosen(pen, layer, drag ?? { shift: [0, 0], factor: 1, turn: 0 });
    drawRulers(pen, this.stage.camera, box);
  }

  /** Its frame and handles, and a ghost of it while it is dragged. Returns the box that it would then have. */
  #drawChosen(pen, layer, { shift, factor, turn, way }) {
    const { camera, shown } = this.stage;
    const [middle, sides] = [middleOf(layer.box), sizeOf(layer.box).map((side) => side * factor)];
    const centre = middle.map((place, axis) => place + shift[axis]);
    const [width, height] = sides.map((side) => side / camera.pixel);
    pen.save();
    pen.translate(...camera.toScreen(...centre));
    pen.rotate((turn * Math.PI) / 180);
    if (way && shown.detail) {
      pen.save();
      pen.beginPath();
      pen.rect(-width / 2, -height / 2, width, height);
      pen.clip();
      pen.globalAlpha = 0.5;
      pen.scale(factor, factor);
      pen.translate(...camera.toScreen(...middle).map((each) => -each));
      this.stage.blit(shown.detail);
      pen.restore();
    }
    Object.assign(pen, { strokeStyle: ACCENT, fillStyle: "#fff", lineWidth: 1.25, font: "12px sans-serif" });
    pen.strokeRect(-width / 2, -height / 2, width, height);
    pen.strokeRect(0, -height / 2 - STALK, 0, STALK);
    pen.beginPath();
    pen.arc(0, -height / 2 - STALK, 5, 0, 2 * Math.PI);
    for (const [x, y] of cornersOf([-width / 2, -height / 2, width / 2, height / 2])) pen.rect(x - 4, y - 4, 8, 8);
    pen.fill();
    pen.stroke();
    const words = way === "turn" ? `${((layer.turn + turn + 900) % 360) - 180}°` : `${sides.map(tidy).join(" × ")} mm`;
    Object.assign(pen, { fillStyle: ACCENT, strokeStyle: "#fff", lineWidth: 4, textAlign: "center" });
    pen.strokeText(words, 0, height / 2 + 18);
    pen.fillText(words, 0, height / 2 + 18);
    pen.restore();
    return [-1, 1].flatMap((side) => centre.map((place, axis) => place + (side * sides[axis]) / 2));
  }
}

// New layers, outputs and stages, each with what it most likely needs in the job as it stands.

import { ask, upload } from "./api.js";
import { sizeOf } from "./camera.js";
import { chooseFile, clamp, complain, make, menuButton, say } from "./dom.js";

const FIRST_WORDS = "Name";
const LAST_STAGE = "optimise-travel";
const PATTERN_STAGES = "pattern-stages";
const NOT_PATTERNS = ["import", "text", "shape"];

export const middleOf = ([left, top, right, bottom]) => [(left + right) / 2, (top + bottom) / 2];
export const tidy = (number) => Number(number.toFixed(1)) || Number(number.toPrecision(2));

const set = (key, value) => ({ key, typed: JSON.stringify(value) });
const append = (key, value) => ({ ...set(key, value), kind: "append" });

export class Adding {
  element = make("div", { id: "adding", role: "group", ariaLabel: "Add" });
  #stages = [];

  /** `onAdded` is given the number of a new layer, and whether its words are yet to be typed. */
  constructor(draft, panel, preview, onAdded) {
    Object.assign(this, { draft, panel, preview, onAdded });
    this.ready = ask("parts").then((parts) => this.#show(parts), complain);
  }

  #show({ patterns, stages, machines }) {
    this.#stages = stages;
    const button = (words, onclick) => make("button", { ariaLabel: `Add ${words.toLowerCase()}`, onclick }, words);
    const others = patterns.filter((type) => !NOT_PATTERNS.includes(type));
    this.element.append(
      make("span.hint", {}, "Add"),
      button("File", () => chooseFile("", (file) => this.file(file))),
      button("Text", () => this.text(FIRST_WORDS)),
      button("Shape", () => this.shape()),
      menuButton("Pattern", "Add pattern", others, (type) => this.pattern(type)),
      menuButton("Output", "Add output", Object.keys(machines), (machine) => this.output(machine)),
    );
  }

  /** The layers as they were last planned, once every change so far has been. */
  async #layers() {
    await this.draft.settled();
    await this.preview.planned;
    const { scene } = this.preview;
    return scene?.source.text === this.draft.text ? scene.layers : [];
  }

  #freeName(stem, role = "layer") {
    const taken = this.panel.groups.filter((group) => group.role === role).map((group) => group.name?.toLowerCase());
    for (let number = 1; ; number++) {
      const name = number > 1 ? `${stem}-${number}` : stem;
      if (!taken.includes(name)) return name;
    }
  }

  /** The name of a layer, which is given one among `changes` if it has none. */
  #nameOf(layer, layers, changes) {
    if (layer.name) return layer.name;
    const name = this.#freeName(`layer-${layers.indexOf(layer) + 1}`);
    changes.push(set(["layers", layers.indexOf(layer), "name"], name));
    return name;
  }

  async #add(stem, pattern, placing = {}, changes = []) {
    const index = this.panel.groups.filter((group) => group.role === "layer").length;
    const layer = { name: this.#freeName(stem), pattern, ...placing };
    const isAdded = await this.draft.change([...changes, append(["layers"], layer)]);
    if (isAdded) this.onAdded(index, pattern.text === FIRST_WORDS);
    return isAdded;
  }

  #bearer(layers) {
    const isLaser = this.panel.groups.some((group) => group.family === "laser" && !group.isHidden);
    return layers.find((layer) => !layer.isHidden && layer.box && layer.isCut && (isLaser || layer.type === "shape"));
  }

  /** In the middle of what is cut out, with any fill kept clear of it; or else under the design. */
  async text(text) {
    const [layers, changes] = [await this.#layers(), []];
    const [bearer, boxes] = [this.#bearer(layers), layers.filter((each) => each.box && !each.isHidden)];
    const pattern = { type: "text", text, height: 10 };
    if (bearer) {
      const [width, height] = sizeOf(bearer.box);
      Object.assign(pattern, {
        height: Math.round(clamp(Math.min(width, height) / 5, 5, 30)),
        width: tidy(0.8 * width),
      });
      const centre = this.#nameOf(bearer, layers, changes);
      for (const [index, layer] of layers.entries())
        if (layer.fills) changes.push(append(["layers", index, "clear-of"], this.#freeName("text")));
      return this.#add("text", pattern, { centre }, changes);
    }
    if (!boxes.length) return this.#add("text", pattern);
    const bottom = Math.max(...boxes.map((each) => each.box[3]));
    return this.#add("text", pattern, { centre: [middleOf(boxes[0].box)[0], bottom + 10].map(tidy) });
  }

  async shape() {
    const boxes = (await this.#layers()).filter((layer) => layer.box).map((layer) => layer.box);
    const at = boxes.length && [Math.max(...boxes.map((box) => box[2])) + 5, boxes[0][1]].map(tidy);
    return this.#add("shape", { type: "shape", kind: "circle", width: 40 }, at ? { at } : {});
  }

  /** It fills what is cut out, if anything is, and keeps clear of any text. */
  async pattern(type) {
    const [layers, changes] = [await this.#layers(), []];
    const bearer = this.#bearer(layers);
    const pattern = { type, ...(type === "fractal-pied-de-poule" && { levels: [1, 1] }) };
    if (type === "lsystem") pattern.preset = "dragon";
    if (!bearer) return this.#add("pattern", { ...pattern, height: 80 });
    pattern.height = Math.round(clamp(Math.min(...sizeOf(bearer.box)) / 4, 20, 90));
    const texts = layers.filter((layer) => layer.type === "text" && layer.box);
    const placing = { fill: this.#nameOf(bearer, layers, changes), margin: 3 };
    if (texts.length) placing["clear-of"] = texts.map((layer) => this.#nameOf(layer, layers, changes));
    return this.#add("pattern", pattern, placing, changes);
  }

  async file(file) {
    try {
      const { name } = await upload(file);
      if (await this.#add("artwork", { type: "import", file: name })) say(`Kept as ${name}, at its true size.`);
    } catch (problem) {
      complain(problem);
    }
  }

  output(machine) {
    const outputs = this.panel.groups.filter((group) => group.role === "output");
    const isAgain = outputs.some((group) => group.controls[0].value === machine);
    const name = isAgain && { name: this.#freeName(`${machine}-${outputs.length + 1}`, "output") };
    this.draft.change([append(["outputs"], { machine, ...name })]);
  }

  /** For an output: the stages that it runs without being told, and a menu of more. */
  stageTools(group) {
    const listed = (...owner) =>
      this.panel.groups.filter((each) => each.role === "stage" && String(each.item.slice(0, -1)) === String(owner));
    const key =
      !listed(...group.key, "stages").length && listed("stages").length ? ["stages"] : [...group.key, "stages"];
    const written = listed(...key).map((each) => each.key.at(-1));
    const planned = this.preview.scene?.stages[group.key[1] ?? 0];
    if (!planned || group.family === "jacquard") return [];
    // A list takes the place of the usual stages. One entry stands for those of any pattern, now or later.
    const names = written.length
      ? written
      : [PATTERN_STAGES, ...planned.machine.filter((name) => planned.run.includes(name))];
    const add = (name) => {
      const changes = [...(written.length ? [] : [set(key, names)]), append(key, name)];
      // What a pattern needs is done first, and travel is planned last.
      const steps = planned.run.includes(name) ? names.length - 1 : Number(names.at(-1) === LAST_STAGE);
      for (let step = 0; step < steps; step++)
        changes.push({ key: [...key, names.length - step], typed: null, kind: "up" });
      this.draft.change(changes);
    };
    const usual = !written.length && planned.run.length && make("span.hint", {}, `Stages: ${planned.run.join(", ")}`);
    return [
      usual,
      menuButton(
        "Add stage",
        "Add stage",
        this.#stages.filter((name) => !names.includes(name)),
        add,
      ),
    ];
  }
}

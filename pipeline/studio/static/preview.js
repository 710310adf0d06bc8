// Keeping the scene in step with the text, and the tabs that choose a view of it.
//
// Events: "planning" and then "scene", or else "problem" (detail: a Problem); "view" when another tab is chosen.

import { ask, persist } from "./api.js";
import { byId, complain, make } from "./dom.js";
import { isTrace } from "./stage.js";

export class Preview extends EventTarget {
  /** The last good scene, with the `source` that made it. */
  scene = null;
  /** Resolves when the text has been planned, or found faulty. */
  planned = Promise.resolve();
  #view = null;
  #planning = null;

  constructor(draft, stage, firstView) {
    super();
    this.#view = firstView;
    Object.assign(this, { draft, stage });
  }

  get view() {
    return this.scene?.views.find((view) => view.name === this.#view);
  }

  get isPlanning() {
    return this.#planning !== null;
  }

  refresh() {
    this.planned = this.#plan();
  }

  /** Take a better scene of the same text, as one with its final marker is. */
  async replace(scene) {
    this.scene = scene;
    this.dispatchEvent(new Event("scene"));
    await this.choose((this.view ?? scene.views[0]).name);
  }

  async #plan() {
    const source = (this.#planning = this.draft.source);
    this.dispatchEvent(new Event("planning"));
    const isWanted = () => source === this.#planning;
    showActivity("Working");
    this.stage.waitFor("scene", true);
    try {
      // A second attempt waits its turn, or two tabs could cancel each other for ever.
      const wanted = this.#view;
      const plan = (attempt) => ask("preview", { ...source, view: wanted, supersedes: !attempt });
      const scene = await persist(plan, isWanted);
      if (!isWanted()) return;
      this.scene = { ...scene, source };
      this.dispatchEvent(new Event("scene"));
      if (wanted !== this.#view && this.view) this.choose(this.#view);
      else this.#show(scene.view);
    } catch (problem) {
      if (!isWanted()) return;
      this.dispatchEvent(new CustomEvent("problem", { detail: problem }));
    }
    this.#planning = null;
    showActivity(null);
    this.stage.waitFor("scene", source.text !== this.draft.text);
  }

  async choose(name) {
    const scene = this.scene;
    this.#view = name;
    this.dispatchEvent(new Event("view"));
    const isWanted = () => scene === this.scene && name === this.#view;
    this.stage.waitFor(name, true);
    try {
      const view = await persist(() => ask("view", { ...scene.source, view: name }), isWanted);
      if (isWanted()) this.#show(view);
    } catch (problem) {
      complain(problem);
    }
    this.stage.waitFor(name, false);
  }

  #show(view) {
    this.#view = view.name;
    // Each view has one strip under it, all of one height, so that the picture does not jump.
    byId("playback").hidden = !view.hasRoute;
    byId("tracing").hidden = !isTrace(view);
    byId("caption").hidden = view.hasRoute || isTrace(view);
    byId("caption").textContent = this.view.caption || "Drag to pan, and turn the wheel to zoom";
    this.dispatchEvent(new Event("view"));
    this.stage.show(this.scene.source, view);
  }
}

export function showActivity(words) {
  Object.assign(byId("activity"), { hidden: !words, textContent: words });
}

/** Size, time and cost of one output, and a list item for each warning. */
export function showFigures(output, warnings) {
  if (!output) return byId("figures").replaceChildren();
  const figure = (name, value, caveat) => [
    make("dt", {}, name),
    make("dd", {}, make("span", { id: name.toLowerCase() }, value), caveat && make("small", {}, caveat)),
  ];
  const time = figure("Time", output.time, output.times.length && !output.isCalibrated && "not calibrated");
  const cost = figure("Cost", output.cost, output.costs.length && output.hasDefaultRates && "default rates");
  const parts = (lines) =>
    make("p.hint", {}, lines.map((line) => line.join(" ").replaceAll(" ", "\u00a0")).join(" · "));
  const count = warnings.length > 1 && make("p.count", {}, `${warnings.length} warnings`);
  byId("figures").replaceChildren(
    make("dl", {}, figure("Size", output.size), time, cost),
    make("div.notes", {}, count, make("ul.warnings", {}, warnings), parts(output.times), parts(output.costs)),
  );
}

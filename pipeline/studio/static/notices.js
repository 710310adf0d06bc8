// The warnings under the picture. One can show its places, and make the change that its remedy names.

import { make, worded } from "./dom.js";

const RING = "#e6007e";
const LEAST_VIEW_MM = 40;

export class Notices {
  /** {view, places} */
  #ringed = null;

  /** `showView` chooses a view by its name. */
  constructor({ draft, stage, panel, placing, ordering, settingUp }, showView) {
    Object.assign(this, { draft, stage, panel, placing, ordering, settingUp, showView });
    stage.overlays.push(this);
    draft.addEventListener("text", () => (this.#ringed = null));
  }

  /** Those of one output first, and then the others'. */
  list(scene, index) {
    const { outputs } = scene;
    const inTurn = [outputs[index], ...outputs.filter((_, other) => other !== index)].filter(Boolean);
    const items = inTurn.flatMap((output) =>
      output.notices.map((notice) => this.#item(notice, scene, outputs.length > 1 && `${output.name}: `)),
    );
    const button = make("button", { onclick: () => this.settingUp.open("rates") }, "Name the shop");
    if (scene.lacksShop)
      items.unshift(make("li", {}, make("span", {}, "The quote does not say which shop it is from."), button));
    return items;
  }

  /** Those of a notice or a Problem: each makes its changes, or goes to its control. */
  buttons(trouble) {
    return (trouble?.buttons ?? []).map(({ words, changes, control }) => {
      const onclick = () => (changes ? this.#press(changes) : this.panel.goTo(control));
      return make("button", { onclick }, worded(words));
    });
  }

  #press(changes) {
    this.stage.fitNext(true);
    this.draft.change(changes);
  }

  #item(notice, scene, owner) {
    const isOfLayer =
      scene.layers.length > 1 && scene.layers[notice.layer]?.box && !scene.layers[notice.layer].isHidden;
    const onclick = () => (notice.places.length ? this.#show(notice) : this.#showLayer(notice.layer));
    const show = (notice.places.length || isOfLayer) && make("button", { onclick }, "Show where");
    const list =
      notice.code === "placeholder-not-filled" &&
      make("button", { onclick: () => this.ordering.chooseList() }, "Choose the list…");
    const buttons = make("div.remedies", {}, show, list || this.buttons(notice));
    return make("li", {}, make("span", {}, owner, worded(notice.text)), buttons);
  }

  async #showLayer(index) {
    this.placing.choose(index);
    this.panel.openLayer(index);
    await this.showView("layout");
  }

  async #show(notice) {
    this.#ringed = notice;
    const [xs, ys] = [0, 1].map((axis) => notice.places.map((place) => place[axis]));
    const room = LEAST_VIEW_MM / 2;
    this.stage.lookAt(notice.view, [
      Math.min(...xs) - room,
      Math.min(...ys) - room,
      Math.max(...xs) + room,
      Math.max(...ys) + room,
    ]);
    await this.showView(notice.view);
  }

  over() {
    if (this.#ringed?.view !== this.stage.shown.view.name) return;
    for (const place of this.#ringed.places) this.stage.dot(...place, 14, `${RING}22`, RING);
  }
}

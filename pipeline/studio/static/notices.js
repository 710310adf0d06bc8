// The warnings under the picture. One can show its places, and make the change that its remedy names.

import { ask } from "./api.js";
import { byId, make, worded } from "./dom.js";

const RING = "#e6007e";
const LEAST_VIEW_MM = 40;

export class Notices {
  /** {view, places} */
  #ringed = null;

  /** `showView` chooses a view by its name. */
  constructor(draft, stage, preview, showView) {
    Object.assign(this, { draft, stage, preview, showView });
    stage.overlays.push(this);
    draft.addEventListener("text", () => (this.#ringed = null));
    byId("shop-form").onsubmit = (event) => this.#nameShop(event);
  }

  /** Those of one output first, and then the others'. */
  list(scene, index) {
    const { outputs } = scene;
    const inTurn = [outputs[index], ...outputs.filter((_, other) => other !== index)].filter(Boolean);
    const items = inTurn.flatMap((output) =>
      output.notices.map((notice) => this.#item(notice, outputs.length > 1 && `${output.name}: `)),
    );
    const button = make("button", { onclick: () => byId("shop-dialog").showModal() }, "Name the shop");
    if (scene.lacksShop)
      items.unshift(make("li", {}, make("span", {}, "The quote does not say which shop it is from."), button));
    return items;
  }

  #item(notice, owner) {
    const show = notice.places.length && make("button", { onclick: () => this.#show(notice) }, "Show where");
    const fixes = notice.fixes.map(({ words, changes }) =>
      make("button", { onclick: () => this.draft.change(changes) }, "Set ", make("code", {}, words)),
    );
    return make("li", {}, make("span", {}, owner, worded(notice.text)), show, fixes);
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

  async #nameShop(event) {
    event.preventDefault();
    try {
      await ask("name-shop", { name: byId("shop-name").value, address: byId("shop-address").value });
      byId("shop-dialog").close();
      this.preview.refresh();
    } catch (problem) {
      byId("shop-state").replaceChildren(...worded(problem.message));
    }
  }

  over() {
    if (this.#ringed?.view !== this.stage.shown.view.name) return;
    for (const place of this.#ringed.places) this.stage.dot(...place, 14, `${RING}22`, RING);
  }
}

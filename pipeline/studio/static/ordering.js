// What the Order group has beside its controls: the grid of sizes, the pieces, the seams and the order list.

import { upload } from "./api.js";
import { Control } from "./control.js";
import { chooseFile, complain, counted, make, menuButton } from "./dom.js";

export const LIST_FILES = ".xlsx,.ods,.xls,.csv,.tsv";
export const isList = (file) => LIST_FILES.split(",").some((suffix) => file.name.toLowerCase().endsWith(suffix));

export class Ordering {
  #cells = [];
  #isCut = null;
  #hasOffered = false;

  constructor(draft, panel, preview, adding) {
    Object.assign(this, { draft, panel, preview, adding });
  }

  async useList(file) {
    try {
      this.draft.useOrders((await upload(file, "order-list")).name);
      this.panel.open("order order");
    } catch (problem) {
      complain(problem);
    }
  }

  /** `isCut` says whether the job has a laser. Only then do the rows of a list share sheets without being told to. */
  show(group, isCut) {
    if (isCut !== this.#isCut) this.draft.isTogether = this.#isCut = isCut;
    const { garment, orders } = this.preview.scene ?? {};
    const { sizes = [], pieces = [] } = garment ?? {};
    this.panel.fill(group, [sizes, pieces, orders, this.draft.orders, group.seams, isCut], () => {
      this.#cells = [];
      const sizeCells = sizes.map((size) => this.#cell("sizes", size, "0", `Size ${size}`));
      const pieceCells =
        pieces.length > 1 ? pieces.map(([name, usual]) => this.#cell("pieces", name, usual, name)) : [];
      return [
        sizes.length && make("div.sizes", {}, make("h3", {}, "Garments of each size"), sizeCells),
        pieceCells.length && make("details.more", {}, make("summary", {}, "Pieces in one garment"), pieceCells),
        ...group.seams.map((seam, index) => this.#seam(seam, index)),
        this.#list(orders),
      ];
    });
    for (const control of this.#cells) {
      const [, grid, name] = control.spec.key;
      const written = Object.entries(group[grid]).find(([each]) => each.toLowerCase() === name.toLowerCase());
      control.update({ ...control.spec, value: written ? String(written[1]) : null });
    }
    if (!sizes.length || this.#hasOffered) return;
    this.#hasOffered = true;
    this.panel.open("order order");
  }

  #cell(grid, name, usual, label) {
    const spec = { name, label, key: ["order", grid, name], kind: "any", default: usual, value: null, colours: [] };
    this.#cells.push(new Control(spec, this.draft));
    return this.#cells.at(-1).element;
  }

  #seam(written, index) {
    const names = [...written.matchAll(/(?:piece|onto): ([^,}]+)/g)].map((match) => match[1]);
    const onclick = () => this.draft.change([{ key: ["seams", index], typed: null, kind: "remove" }]);
    const remove = make("button.quiet.icon", { ariaLabel: `Delete seam ${index + 1}`, onclick }, "×");
    return make("div.row", { title: written }, make("span", {}, `Seam ${index + 1}: ${names.join(" to ")}`), remove);
  }

  #list(orders) {
    const name = this.draft.orders;
    if (!name) {
      const onclick = () => chooseFile(LIST_FILES, (file) => this.useList(file));
      return make(
        "div.row",
        {},
        make("button", { title: "One for each row of a workbook or CSV", onclick }, "Order list…"),
      );
    }
    const forget = make(
      "button.quiet.icon",
      { ariaLabel: "Forget the order list", onclick: () => this.draft.useOrders(null) },
      "×",
    );
    const words = [name.split("/").pop(), orders && counted(orders.rows, "row")].filter(Boolean).join(", ");
    const write =
      orders &&
      menuButton("Write a column as text", "Write a column", orders.titles, (title) => this.adding.text(`{${title}}`));
    const together = make("input", { type: "checkbox", checked: this.draft.isTogether });
    together.onchange = () => (this.draft.isTogether = together.checked);
    return make(
      "div",
      {},
      make("div.row", {}, make("strong", {}, words), forget),
      make("div.row", {}, write),
      make("label.row", {}, together, make("span", {}, "Rows share sheets")),
    );
  }
}

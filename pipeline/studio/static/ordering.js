// What the Order group has beside its controls: the grid of sizes, the pieces, the seams and the order list.

import { upload } from "./api.js";
import { Control } from "./control.js";
import { chooseFile, complain, counted, make, menuButton } from "./dom.js";

const LIST = ["order-list"];
export const LIST_FILES = ".xlsx,.ods,.xls,.csv,.tsv";
export const isList = (file) => LIST_FILES.split(",").some((suffix) => file.name.toLowerCase().endsWith(suffix));

export class Ordering {
  #cells = [];
  #isCut = false;
  #hasOffered = false;

  constructor(draft, panel, preview, adding) {
    Object.assign(this, { draft, panel, preview, adding });
  }

  chooseList() {
    chooseFile(LIST_FILES, (file) => this.useList(file));
  }

  async useList(file) {
    try {
      const list = { file: (await upload(file, "order-list")).name, ...(this.#isCut && { together: true }) };
      await this.draft.change([{ key: LIST, typed: JSON.stringify(list) }]);
      this.panel.open("order order");
    } catch (problem) {
      complain(problem);
    }
  }

  /** `isCut` says whether the job has a laser. Only then do the rows of a list share sheets without being told to. */
  show(group, isCut) {
    this.#isCut = isCut;
    const { garment, orders } = this.preview.scene ?? {};
    const { sizes = [], pieces = [] } = garment ?? {};
    this.panel.fill(group, [sizes, pieces, orders, group.list, group.seams], () => {
      this.#cells = [];
      const sizeCells = sizes.map((size) => this.#cell("sizes", size, "0", `Size ${size}`));
      const pieceCells =
        pieces.length > 1 ? pieces.map(([name, usual]) => this.#cell("pieces", name, usual, name)) : [];
      return [
        sizes.length && make("div.sizes", {}, make("h3", {}, "Garments of each size"), sizeCells),
        pieceCells.length && make("details.more", {}, make("summary", {}, "Pieces in one garment"), pieceCells),
        ...group.seams.map((seam, index) => this.#seam(seam, index)),
        this.#list(group.list, orders),
      ];
    });
    for (const control of this.#cells) {
      const [, grid, name] = control.spec.key;
      const written = Object.entries(group[grid]).find(([each]) => each.toLowerCase() === name.toLowerCase());
      control.update({ ...control.spec, value: written ? String(written[1]) : null });
    }
    if (!(sizes.length || group.list) || this.#hasOffered) return;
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

  /** `list` is as the job has it, and `orders` is what was read from it. */
  #list(list, orders) {
    const choose = () => this.chooseList();
    const title = "One for each row of a workbook or CSV";
    if (!list) return make("div.row", {}, make("button", { title, onclick: choose }, "Order list…"));
    const set = (key, typed, kind = "any") => this.draft.change([{ key: [...LIST, ...key], typed, kind }]);
    const words = [list.file.split("/").pop(), orders && counted(orders.rows, "row")].filter(Boolean).join(", ");
    const another = make("button.quiet.icon", { ariaLabel: "Choose another list", onclick: choose }, "…");
    const forget = make("button.quiet.icon", { ariaLabel: "Forget the order list", onclick: () => set([], null) }, "×");
    const write = (title) => this.adding.text(`{${title}}`);
    const sheets = (orders?.sheets ?? []).map((value) =>
      make("option", { selected: value === orders.sheet[0], value }, value),
    );
    const sheet = make("select", { ariaLabel: "Sheet", onchange: () => set(["sheet"], sheet.value, "text") }, sheets);
    const together = make("input", { type: "checkbox", checked: list.isTogether });
    together.onchange = () => set(["together"], together.checked ? "true" : null);
    return make(
      "div",
      {},
      make("div.row", {}, make("strong", {}, words), another, forget),
      sheets.length > 1 && make("div.row", {}, make("span", {}, "Sheet"), sheet),
      orders && make("div.row", {}, menuButton("Write a column as text", "Write a column", orders.titles, write)),
      make("label.row", {}, together, make("span", {}, "Rows share sheets")),
    );
  }
}

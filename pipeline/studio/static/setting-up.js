// One dialog for the shop's rates, and for its own version of a machine or a material.

import { ask } from "./api.js";
import { byId, complain, make, worded } from "./dom.js";

const TITLES = { rates: "Your shop and rates", machine: "Your own machine", material: "Your own material" };

export class SettingUp {
  constructor(draft, panel, preview) {
    Object.assign(this, { draft, panel, preview });
  }

  /** For the group of an output. */
  buttons(group) {
    const button = (kind, words) => make("button", { onclick: () => this.open(kind, group.key) }, words);
    const hasMaterial = group.controls.some((spec) => spec.name === "material");
    return [button("machine", "Own machine…"), hasMaterial && button("material", "Own material…")];
  }

  /** `output` is the key of the output whose machine or material is the starting point. */
  async open(kind, output) {
    const group = this.panel.groups.find((each) => each.role === "output" && String(each.key) === String(output));
    const valueOf = (name) => group?.controls.find((spec) => spec.name === name)?.value ?? undefined;
    const entry = { kind, machine: valueOf("machine"), material: valueOf("material") };
    try {
      const { file, fields } = await ask("own-fields", entry);
      const inputs = fields.map(({ key, value, about, usual }) =>
        make(key.at(-1) === "address" ? "textarea" : "input", {
          value,
          title: about ?? "",
          placeholder: usual,
          maxLength: 500,
        }),
      );
      for (const input of inputs) if (input.matches("input")) input.type = "text";
      byId("shop-title").textContent = TITLES[kind];
      byId("shop-hint").textContent = file
        ? `This is kept in ${file}, for every job in this folder.`
        : "Give it a title, and change what differs. It is then in the menu for every job in this folder.";
      byId("shop-fields").replaceChildren(...fields.map(({ label }, index) => make("label", {}, label, inputs[index])));
      byId("shop-state").replaceChildren();
      byId("shop-form").onsubmit = (event) => {
        event.preventDefault();
        const typed = fields.map(({ key, kind }, index) => ({ key, kind, typed: inputs[index].value }));
        this.#keep({ ...entry, changes: typed.filter((each, index) => each.typed !== fields[index].value) }, output);
      };
      byId("shop-dialog").showModal();
    } catch (problem) {
      complain(problem);
    }
  }

  async #keep(request, output) {
    try {
      const { file } = await ask("keep-own", request);
      byId("shop-dialog").close();
      if (output) await this.draft.change([{ key: [...output, request.kind], typed: file, kind: "text" }]);
      this.preview.refresh();
    } catch (problem) {
      const place = problem.key?.length ? `${problem.key.join(" ").replaceAll("-", " ")}: ` : "";
      byId("shop-state").replaceChildren(place, ...worded(problem.message));
    }
  }
}

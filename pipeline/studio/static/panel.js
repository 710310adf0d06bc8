// The column of controls, which follows the text.
//
// Events: "form", when it has been brought up to date; "layer" (detail: its number), when one is touched.

import { ask } from "./api.js";
import { showColumn } from "./columns.js";
import { Control } from "./control.js";
import { byId, complain, icon, make, worded } from "./dom.js";

const ROLES = ["layer", "order", "output", "stage", "quote", "job"];
const MORE = { layer: "Placing", output: "Settings", order: "Laying out" };
const ICONS = {
  up: "m4 10 4-4 4 4",
  down: "m4 6 4 4 4-4",
  eye: "M1.5 8C5 2.5 11 2.5 14.5 8 11 13.5 5 13.5 1.5 8M8 7v2",
  shut: "M1.5 7C5 12 11 12 14.5 7M4 10l-1 2M8 11v2M12 10l1 2",
  cross: "m4 4 8 8M12 4l-8 8",
};

/** An output's own stages stand under it. */
function placeOf({ role, key }) {
  return key[0] === "outputs" ? ROLES.indexOf("output") + (key[1] ?? 0) / 1000 : ROLES.indexOf(role);
}

export class Panel extends EventTarget {
  groups = [];
  #element = byId("controls");
  #about = make("p", { id: "about", hidden: true });
  #controls = [];
  #shape = "";
  #isOpen = new Map();
  #touched = null;
  #implied = [];
  #problem = null;
  #extras = new Map();
  #folds = new Map();
  /** What stands above the groups. */
  heading = "";

  /** `toolsFor` gives the buttons that a group has beside its controls. */
  constructor(draft, toolsFor) {
    super();
    this.draft = draft;
    this.toolsFor = toolsFor;
    this.#element.onpointerleave = () => (this.#about.hidden = true);
    this.#element.addEventListener("focusout", () => (this.#about.hidden = true));
  }

  /** The layer that keys and dropped files go to: the last one touched that suits, or else the first. */
  layer(suits) {
    const layers = this.groups.filter((group) => group.role === "layer" && suits(group));
    return layers.find((group) => String(group.key) === this.#touched) ?? layers[0];
  }

  /** The control for the first of these pattern options that the job has. */
  control(...names) {
    const among = (group) => names.map((name) => group.controls.find((spec) => spec.name === name)).find(Boolean);
    const group = this.layer(among);
    return group && this.#controls.find((control) => String(control.spec.key) === String(among(group).key));
  }

  /** Give a group what depends on the planned job. It is made again only when `facts` differ. */
  fill(group, facts, makeElements) {
    const extras = this.#extras.get(`${group.role} ${group.key}`);
    if (!extras || extras.facts === JSON.stringify(facts)) return;
    extras.facts = JSON.stringify(facts);
    extras.element.replaceChildren(...makeElements().filter(Boolean));
  }

  /** Unfold or fold a group, now or when it is made. */
  open(name, isOpen = true) {
    this.#isOpen.set(name, isOpen);
    const element = this.#folds.get(name);
    if (element) element.open = isOpen;
    if (isOpen) element?.scrollIntoView({ block: "nearest" });
  }

  /** Unfold whatever hides the control of this key, and put the cursor in it. */
  goTo(key) {
    const element = this.#controls.find((control) => String(control.spec.key) === String(key))?.element;
    showColumn("controls", true);
    for (let fold = element?.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    element?.scrollIntoView({ block: "center" });
    element?.querySelector("input, select, button")?.focus();
  }

  /** Unfold one layer, and fold the others. */
  openLayer(index) {
    const count = this.groups.filter((group) => group.role === "layer").length;
    for (let other = 0; other < count; other++) this.open(`layer layers,${other},pattern`, false);
    this.open(`layer layers,${index},pattern`);
  }

  async refresh() {
    const source = this.draft.source;
    let groups;
    try {
      groups = await ask("form", source);
    } catch (problem) {
      // Text that is not YAML has no controls: the old ones stay, and the preview reports the fault.
      return problem.line ? undefined : complain(problem);
    }
    if (this.draft.isChanging) await this.draft.settled();
    if (source.text !== this.draft.text) return;
    this.groups = groups;
    const specs = groups.flatMap((group) => [...group.controls, ...group.more]);
    const shape = JSON.stringify([
      groups.map((group) => [group.title, group.type, group.isHidden]),
      specs.map((spec) => [
        spec.key,
        spec.kind,
        spec.choices,
        spec.colours.length,
        spec.rules?.map((rule) => rule.key),
      ]),
    ]);
    if (shape === this.#shape) {
      const controls = new Map(this.#controls.map((control) => [String(control.spec.key), control]));
      for (const spec of specs) controls.get(String(spec.key)).update(spec);
    } else this.#rebuild();
    this.#shape = shape;
    this.dispatchEvent(new Event("form"));
  }

  /** For each layer, the values that its pattern chose for options left out. */
  imply(implied) {
    this.#implied = implied;
    const layers = this.groups.filter((group) => group.role === "layer");
    for (const control of this.#controls) {
      const { key, name } = control.spec;
      const index = layers.findIndex((group) => String(group.key) === String(key.slice(0, -1)));
      control.implied = implied[index]?.[name] ?? null;
      control.showValue();
    }
  }

  /** Show a Problem at the control that it concerns, if there is one. */
  mark(problem) {
    this.#problem = problem;
    const place = `${problem?.key?.join(".").toLowerCase()}.`;
    for (const control of this.#controls) {
      control.markFault(place.startsWith(`${control.spec.key.join(".")}.`) ? problem.message : "");
    }
  }

  #rebuild() {
    const focused = this.#element.contains(document.activeElement) ? document.activeElement : null;
    const scrolled = this.#element.scrollTop;
    this.#controls = [];
    this.#folds.clear();
    const made = this.groups.map((group, index) => ({ place: placeOf(group), element: this.#group(group, index) }));
    made.sort((one, other) => one.place - other.place);
    this.#element.replaceChildren(this.heading, ...made.map((each) => each.element), this.#about);
    this.imply(this.#implied);
    this.mark(this.#problem);
    this.#element.scrollTop = scrolled;
    const again = focused?.id && byId(focused.id);
    if (!again) return;
    again.focus();
    if (again.type === "text" && focused.type === "text" && !again.closest(".rules")) {
      again.value = focused.value;
      again.setSelectionRange(focused.selectionStart, focused.selectionEnd);
    }
  }

  #group(group, index) {
    const name = `${group.role} ${group.key}`;
    const [usual, rare] = [false, true].map((isRare) =>
      group.controls.filter((spec) => Boolean(spec.isRare) === isRare),
    );
    const fold = (title, specs) =>
      specs.length &&
      this.#folding(
        "more",
        `${name} ${title}`,
        title,
        false,
        specs.map((spec) => this.#control(spec)),
      );
    const extras = make("div.extras");
    this.#extras.set(name, { element: extras });
    const children = [
      usual.map((spec) => this.#control(spec)),
      make("div.group-tools", {}, this.toolsFor(group)),
      extras,
      fold("More options", rare),
      fold(MORE[group.role], group.more),
    ];
    const isOpen = group.role === "output" || (group.role === "layer" && index === 0);
    const element = this.#folding("group", name, make("span", {}, group.title), isOpen, children.flat());
    element.classList.add(group.role);
    element.classList.toggle("hidden", Boolean(group.isHidden));
    if (typeof group.item?.at(-1) === "number") element.firstChild.append(this.#itemTools(group));
    if (group.role === "layer") {
      for (const type of ["pointerdown", "focusin"])
        element.addEventListener(type, () => {
          this.#touched = String(group.key);
          this.dispatchEvent(new CustomEvent("layer", { detail: index }));
        });
    }
    return element;
  }

  /** Move, hide and delete. */
  #itemTools({ item, hiddenKey, isHidden, title }) {
    const places = this.groups.filter(
      (each) => each.item && String(each.item.slice(0, -1)) === String(item.slice(0, -1)),
    );
    const button = (word, sign, change, disabled = false) => {
      const onclick = (event) => {
        event.preventDefault();
        this.draft.change([{ key: item, typed: null, ...change }]);
      };
      return make("button.quiet.icon", { title: word, ariaLabel: `${word} ${title}`, onclick, disabled }, icon(sign));
    };
    const isAlone = places.length === 1 && item.at(-2) !== "stages";
    return make(
      "span.item-tools",
      { hidden: isAlone && !isHidden },
      button("Move up", ICONS.up, { kind: "up" }, item.at(-1) === 0),
      button("Move down", ICONS.down, { kind: "down" }, item.at(-1) === places.length - 1),
      button(isHidden ? "Show" : "Hide", ICONS[isHidden ? "shut" : "eye"], {
        key: hiddenKey,
        typed: isHidden ? null : "true",
      }),
      button("Delete", ICONS.cross, { kind: "remove" }, isAlone),
    );
  }

  #folding(kind, name, title, isOpenAtFirst, children) {
    const open = this.#isOpen.get(name) ?? isOpenAtFirst;
    const element = make(`details.${kind}`, { open }, make("summary", {}, title), children);
    this.#folds.set(name, element);
    element.ontoggle = () => this.#isOpen.set(name, element.open);
    return element;
  }

  #control(spec) {
    const control = new Control(spec, this.draft);
    const describe = () => {
      this.#about.replaceChildren(...worded(control.spec.description));
      this.#about.hidden = false;
    };
    for (const type of ["pointerenter", "focusin"]) control.element.addEventListener(type, describe);
    this.#controls.push(control);
    return control.element;
  }
}

// One control for one declared option. It changes the job only through the draft.

import { chooseArtwork } from "./artwork.js";
import { clamp, make, worded } from "./dom.js";

const TYPING_MS = 25;
const SLIDING_MS = 70;
const WIDEST_SLIDER = 720;
const SEGMENT_LETTERS = 22;

export class Control {
  /** What the pattern chose, if the job leaves this option out. */
  implied = null;

  constructor(spec, draft) {
    this.spec = spec;
    this.draft = draft;
    this.id = `option-${spec.key.join(".")}`;
    this.fault = make("p.failed");
    this.field = make("div.field");
    this.showValue = (FIELDS[spec.kind] ?? textField)(this);
    const name = spec.label ?? spec.name.replaceAll("-", " ");
    const label = make("label", { htmlFor: this.id }, name[0].toUpperCase() + name.slice(1));
    const reset = resetButton(`Reset ${name}`, () => this.set(null));
    this.element = make("div.control", {}, label, this.field, reset, this.fault);
    this.element.classList.toggle("required", spec.required);
    this.element.classList.toggle("rules", spec.kind === "rules");
    this.element.dataset.key = spec.key.join(".");
    this.update(spec);
  }

  update(spec) {
    this.spec = spec;
    this.element.classList.toggle("set", spec.value !== null);
    this.showValue();
  }

  /** The value in force: as written, or else as the pattern chose it, or else the declared default. */
  get current() {
    return String(this.spec.value ?? this.implied ?? this.spec.default);
  }

  #change(typed) {
    const kind = { text: "text", file: "text", menu: "text", list: "list" }[this.spec.kind] ?? this.#kindOf(typed);
    this.spec.value = typed?.trim() ? typed : null;
    return { key: this.spec.key, typed: this.spec.value, kind };
  }

  /** Words stay as they are typed, be they 007 or {Name}. Only brackets make them a list of lines. */
  #kindOf(typed) {
    return this.spec.name === "text" && !typed?.startsWith("[") ? "text" : "any";
  }

  set(typed) {
    this.draft.change([this.#change(typed)]);
    this.update(this.spec);
  }

  setSoon(typed, delay) {
    this.draft.changeSoon(this.#change(typed), delay);
  }

  /** The next choice, or a number a notch up or down, in whatever unit it has. */
  step(by) {
    const { choices, kind, least, most } = this.spec;
    if (choices) return this.set(choices.at((Math.max(choices.indexOf(this.current), 0) + by) % choices.length));
    const [, digits, unit] = this.current.match(/^(-?\d+(?:[.,]\d+)?)(.*)$/) ?? [];
    if (!digits) return this.set(String(kind === "length" ? 100 : (least ?? 0)));
    const number = Number(digits.replace(",", "."));
    const notch = kind === "integer" || !number ? 1 : 10 ** (Math.floor(Math.log10(Math.abs(number))) - 1);
    const next = clamp(number + by * notch, least ?? -Infinity, most ?? Infinity);
    this.set(`${kind === "integer" ? next : Number(next.toPrecision(10))}${unit}`);
  }

  markFault(message) {
    this.element.classList.toggle("faulty", Boolean(message));
    this.fault.replaceChildren(...(message ? worded(message) : []));
  }
}

// Each of these fills a control's field, and returns the function that shows its value there.
const FIELDS = {
  choice: choiceField,
  menu: choiceField,
  switch: switchField,
  integer: integerField,
  number: numberField,
  file: fileField,
  rules: rulesField,
};

const resetButton = (title, onclick) => make("button.reset", { title, ariaLabel: title, onclick }, "×");

/** Show a value in a field, unless that would tidy it up under the user's fingers. */
function follow(input, draft, valueOf) {
  let isTyping = false;
  const show = () => {
    if (!isTyping && input.value !== valueOf()) input.value = valueOf();
  };
  input.addEventListener("input", () => (isTyping = true));
  input.addEventListener("change", () => draft.release());
  input.addEventListener("blur", () => (isTyping = false));
  input.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || /^Arrow(Up|Down)$/.test(event.key)) isTyping = false;
  });
  return show;
}

function textField(control) {
  const { kind, suggestions } = control.spec;
  const input = make("input", { type: "text", id: control.id, spellcheck: false, autocomplete: "off" });
  const show = follow(input, control.draft, () => control.spec.value ?? "");
  input.addEventListener("input", () => control.setSoon(input.value, TYPING_MS));
  input.addEventListener("keydown", (event) => {
    const by = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!by || !["integer", "number", "length"].includes(kind)) return;
    event.preventDefault();
    control.step(by);
  });
  control.field.append(input);
  if (suggestions) {
    input.setAttribute("list", `${control.id}-list`);
    control.field.append(
      make(
        "datalist",
        { id: `${control.id}-list` },
        suggestions.map((value) => make("option", { value })),
      ),
    );
  }
  const showColours = colourWells(control);
  return () => {
    const { required, default: usual } = control.spec;
    input.placeholder = control.implied ?? (usual || (required ? "needed" : "auto"));
    show();
    showColours();
  };
}

function colourWells(control) {
  const wells = control.spec.colours.map((_, index) => {
    const well = make("input", { type: "color", ariaLabel: `${control.spec.name} ${index + 1}` });
    well.oninput = () => {
      const chosen = wells.map((each) => `'${each.value.toUpperCase()}'`).join(", ");
      const isList = control.spec.kind === "list" || control.current.startsWith("[");
      control.setSoon(isList ? `[${chosen}]` : well.value.toUpperCase(), SLIDING_MS);
    };
    return well;
  });
  control.field.append(...wells);
  return () => wells.forEach((well, index) => (well.value = control.spec.colours[index]));
}

function integerField(control) {
  const show = textField(control);
  const button = (sign, word, by) =>
    make(
      "button.step",
      { ariaLabel: `${word} ${control.spec.name}`, tabIndex: -1, onclick: () => control.step(by) },
      sign,
    );
  control.field.append(button("−", "Decrease", -1), button("+", "Increase", 1));
  return show;
}

function numberField(control) {
  const show = textField(control);
  const { least, most, name } = control.spec;
  if (least === null || most === null || most - least > WIDEST_SLIDER) return show;
  const step = most - least > 20 ? 1 : 0.01;
  const slider = make("input", { type: "range", min: least, max: most, step, ariaLabel: `Slide ${name}` });
  slider.oninput = () => {
    control.setSoon(slider.value, SLIDING_MS);
    show();
  };
  control.field.append(slider);
  return () => {
    show();
    slider.value = parseFloat(control.current) || 0;
  };
}

function fileField(control) {
  const show = textField(control);
  const onclick = () => chooseArtwork(control.draft, control.spec.key);
  control.field.append(
    make("button.step", { ariaLabel: `Choose ${control.spec.name}`, title: "Choose a file", onclick }, "…"),
  );
  return show;
}

function switchField(control) {
  const box = make("input", { type: "checkbox", id: control.id });
  box.onchange = () => control.set(String(box.checked) === control.spec.default ? null : String(box.checked));
  control.field.append(box);
  return () => (box.checked = control.current === "true");
}

function choiceField(control) {
  const { choices, required } = control.spec;
  if (control.spec.kind === "choice" && !required && choices.length <= 3 && choices.join("").length <= SEGMENT_LETTERS)
    return segments(control);
  const menu = make("select", { id: control.id, onchange: () => control.set(menu.value) });
  control.field.append(menu);
  return () => {
    const { value, default: usual } = control.spec;
    // A value that is not among the choices, such as the shop's own machine, is shown all the same.
    const values = [...new Set([...(usual || (required && value) ? [] : [""]), ...choices, value ?? usual])];
    if (String(values) !== String([...menu.options].map((option) => option.value))) {
      menu.replaceChildren(
        ...values.map((each) =>
          make("option", { value: each }, each || (control.spec.kind === "menu" ? "nothing" : "auto")),
        ),
      );
    }
    menu.value = value ?? usual;
  };
}

function segments(control) {
  const words = { true: "yes", false: "no" };
  const buttons = control.spec.choices.map((value) =>
    make("button", { value, onclick: () => control.set(value) }, words[value] ?? value),
  );
  control.field.append(make("div.segments", { role: "group", ariaLabel: control.spec.name }, buttons));
  return () => buttons.forEach((button) => (button.ariaPressed = button.value === control.current));
}

function rulesField(control) {
  const { draft, spec } = control;
  const shows = spec.rules.map(({ key, label }, index) => {
    const name = `rule ${label || index + 1}`;
    const input = make("textarea", { id: `option-${key.join(".")}`, rows: 1, spellcheck: false, ariaLabel: name });
    input.oninput = () => draft.changeSoon({ key, typed: input.value, kind: "text" }, SLIDING_MS);
    const remove = resetButton(`Remove ${name}`, () => draft.change([{ key, typed: null }]));
    control.field.append(make("div.rule", {}, make("b", {}, label && `${label} →`), input, remove));
    return follow(input, draft, () => control.spec.rules[index].value);
  });
  const adder = make("input", {
    type: "text",
    id: control.id,
    placeholder: "Add a rule, such as G -> F+G",
    spellcheck: false,
  });
  adder.onchange = async () => {
    const typed = adder.value.trim();
    if (typed && (await draft.change([{ key: spec.key, typed, kind: "new-rule" }]))) adder.value = "";
  };
  control.field.append(adder);
  return () => shows.forEach((show) => show());
}

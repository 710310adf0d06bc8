// Small helpers for building the page. Text always goes in as text, never as markup.

export const byId = (id) => document.getElementById(id);

/** An element, from "tag.class.class", its properties and its children. */
export function make(selector, properties = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = Object.assign(document.createElement(tag), properties);
  element.classList.add(...classes);
  element.append(...children.flat().filter(Boolean));
  return element;
}

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

/** A message as text and elements, with what it has in `backticks` set as code. */
export const worded = (message) => message.split("`").map((part, index) => (index % 2 ? make("code", {}, part) : part));

export const warningList = (warnings) =>
  make(
    "ul.warnings",
    {},
    warnings.map((text) => make("li", {}, worded(text))),
  );

let toastTimer;

export function say(message, hasFailed = false) {
  const toast = Object.assign(byId("toast"), { textContent: message, hidden: false });
  toast.classList.toggle("failed", hasFailed);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (toast.hidden = true), 2500 + 45 * message.length);
}

export function complain(problem) {
  if (!problem.superseded) say(problem.message, true);
}

export function chooseFile(accept, use) {
  make("input", { type: "file", accept, onchange: (event) => use(event.target.files[0]) }).click();
}

/** A picture element that lets go of its data once it has loaded. */
export function pictureOf(blob) {
  const src = URL.createObjectURL(blob);
  return make("img", { src, alt: "", onload: () => URL.revokeObjectURL(src) });
}

/** A menu that acts at once, and then shows its own words again. */
export function menuButton(words, ariaLabel, choices, act) {
  const options = choices.map((value) => make("option", { value }, value));
  const menu = make("select.menu-button", { ariaLabel }, make("option", { value: "", hidden: true }, words), options);
  menu.onchange = () => {
    const { value } = menu;
    menu.value = "";
    menu.blur();
    act(value);
  };
  return menu;
}

/** A small drawing, from the `d` of an SVG path in a box of 16 by 16. */
export function icon(path) {
  const [svg, line] = ["svg", "path"].map((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));
  svg.setAttribute("viewBox", "0 0 16 16");
  line.setAttribute("d", path);
  svg.append(line);
  return svg;
}

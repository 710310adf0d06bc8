// Whether the text and the controls are shown. The browser remembers it from job to job.

import { byId } from "./dom.js";

export function showColumn(name, isShown = localStorage.getItem(`hide-${name}`) === null) {
  if (isShown) localStorage.removeItem(`hide-${name}`);
  else localStorage.setItem(`hide-${name}`, "");
  byId(name).hidden = !isShown;
  document.querySelector(`[data-action=${name}]`).ariaPressed = isShown;
}

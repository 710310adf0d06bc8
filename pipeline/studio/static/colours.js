// The colours of an imported drawing, each with what a laser does with it.

import { make } from "./dom.js";

const OPERATIONS = ["cut", "score", "engrave", "skip"];

/** `key` is that of the pattern. */
export function colourRows(draft, key, colours) {
  return colours.map(({ colour, operation }) => {
    const well = make("i.well", { title: colour });
    well.style.background = colour;
    const buttons = OPERATIONS.map((typed) => {
      const onclick = () => draft.change([{ key: [...key, "colours", colour], typed }]);
      return make("button", { ariaLabel: `${typed} ${colour}`, ariaPressed: typed === operation, onclick }, typed);
    });
    return make("div.row", {}, well, make("div.segments", {}, buttons));
  });
}

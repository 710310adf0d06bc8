// The top of the gallery: a new job to cut, embroider or weave, from a file or from nothing.

import { ask, upload } from "./api.js";
import { acceptFiles } from "./artwork.js";
import { showColumn } from "./columns.js";
import { byId, chooseFile } from "./dom.js";

export function offerStarts() {
  let dropped = null;
  const tell = (words, hasFailed) =>
    Object.assign(byId("start-state"), { textContent: words, className: hasFailed ? "failed" : "hint" });
  const start = async (purpose, file) => {
    try {
      if (file) tell(`Reading ${file.name}`);
      const { job } = await ask("new-job", { purpose, file: file && (await upload(file)).name });
      showColumn("text", false);
      location.search = new URLSearchParams({ job, view: purpose === "weave" ? "" : "layout" });
    } catch (problem) {
      tell(problem.message, true);
    }
  };
  for (const card of document.querySelectorAll("[data-purpose]")) {
    const { purpose } = card.dataset;
    const [fromFile, blank] = card.querySelectorAll("button");
    fromFile.onclick = () => (dropped ? start(purpose, dropped) : chooseFile("", (file) => start(purpose, file)));
    blank.onclick = () => start(purpose, null);
  }
  const use = (file, event) => {
    const card = event.target.closest?.("[data-purpose]");
    if (card) return start(card.dataset.purpose, file);
    dropped = file;
    tell(`What is to be done with ${file.name}?`);
    for (const each of document.querySelectorAll("[data-purpose]"))
      each.querySelector("button").textContent = `${each.querySelector("strong").textContent} this file`;
  };
  acceptFiles(() => ({ purpose: "", use }));
}

// Files that are chosen, dropped or pasted into the page.

import { upload } from "./api.js";
import { byId, chooseFile, complain, say } from "./dom.js";

/** Keep the file in the job's folder, and name it under `key`. */
export async function useArtwork(draft, key, file, otherChanges = []) {
  try {
    const { name } = await upload(file);
    if (await draft.change([{ key, typed: name, kind: "text" }, ...otherChanges])) say(`Kept as ${name}.`);
  } catch (problem) {
    complain(problem);
  }
}

/** What was set for one imported file would shrink the next, or name parts that it lacks. */
const OF_ONE_FILE = ["width", "height", "units", "dpi", "layers", "colours", "pieces", "size"];

export function chooseArtwork(draft, key) {
  const dropped = (key.at(-1) === "file" ? OF_ONE_FILE : []).map((name) => ({
    key: [...key.slice(0, -1), name],
    typed: null,
  }));
  chooseFile("", (file) => useArtwork(draft, key, file, dropped));
}

/** `target()` says what a file would become just now, as {purpose, use(file, event)}. */
export function acceptFiles(target) {
  const hasFiles = (event) => event.dataTransfer.types.includes("Files");
  const showDropping = (isDropping) => document.body.classList.toggle("dropping", isDropping);
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    byId("stage").dataset.drop = target().purpose;
    showDropping(true);
  });
  addEventListener("dragleave", (event) => event.relatedTarget || showDropping(false));
  addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    showDropping(false);
    if (event.dataTransfer.files.length) target().use(event.dataTransfer.files[0], event);
  });
  addEventListener("paste", (event) => {
    const file = pastedFile(event);
    if (!file) return;
    event.preventDefault();
    target().use(file, event);
  });
}

function pastedFile({ clipboardData, target }) {
  const text = clipboardData.getData("text/plain");
  // Word and Excel put a picture of copied text beside the text.
  if (text && target.matches?.("input[type=text], textarea")) return null;
  // Drawing programs copy their shapes as SVG text.
  if (/^\s*<(\?xml|svg|!--|!DOCTYPE)/.test(text) && text.includes("<svg")) {
    return new File([text], "pasted.svg", { type: "image/svg+xml" });
  }
  return clipboardData.files[0];
}

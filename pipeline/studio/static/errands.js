// The two things that make files, each in a dialog: running the job, and exporting the view.

import { ask, askPicture } from "./api.js";
import { sizeOf } from "./camera.js";
import { byId, make, say, warningList, worded } from "./dom.js";

const EXPORT_SIDES = [2000, 4000, 8000, 12000];

/** Closing the dialog while the server works stops the work. Resolves to null if that happened. */
async function whileOpen(dialog, request) {
  let isStopped = false;
  dialog.onclose = () => {
    isStopped = true;
    ask("stop").catch(() => {}); // If the server has gone, so has the work.
  };
  try {
    const result = await request;
    return isStopped ? null : result;
  } catch (problem) {
    if (isStopped) return null;
    throw problem;
  } finally {
    if (!isStopped) dialog.onclose = null;
  }
}

export function showErrandActivity(words) {
  for (const element of document.querySelectorAll("dialog[open] p.waiting")) element.textContent = words;
}

/** `hidden` names the parts of the job that are switched off, which nobody should learn of from the cloth. */
export async function runJob(draft, preview, hidden) {
  const show = (title, button, ...content) => {
    byId("run-title").textContent = title;
    byId("run-close").textContent = button;
    byId("run-result").replaceChildren(...content);
  };
  byId("open-sheet").hidden = byId("open-quote").hidden = true;
  show("Running the job", "Stop", make("p.waiting", {}, "Starting"));
  byId("run-dialog").showModal();
  await draft.settled();
  try {
    const request = ask("run", { ...draft.source, final: Boolean(preview.scene?.marker) });
    const written = await whileOpen(byId("run-dialog"), request);
    if (!written) return;
    const unsaved = draft.isUnsaved && " They are made from the job as it is here, which is not saved yet.";
    const where = make("p.hint", {}, "The files are in ", make("code", {}, written.folder), ".", unsaved);
    const leftOut = warningList(hidden.length ? [`Hidden, and so left out: ${hidden.join(", ")}.`] : []);
    const title = written.failures ? "Some rows were not made" : "Ready to make";
    show(title, "Close", where, leftOut, ...written.outputs.flatMap(listed));
    for (const page of ["sheet", "quote"].filter((each) => written[each]))
      Object.assign(byId(`open-${page}`), { hidden: false, href: addressOf(written[page]) });
  } catch (problem) {
    const place = problem.line && `Line ${problem.line}: `;
    show("The job did not run", "Close", make("p.failed", {}, place, worded(problem.message)));
  }
}

const addressOf = (file) => `/files/${file.path.split("/").map(encodeURIComponent).join("/")}`;

function listed(output) {
  const size = (bytes) => (bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`);
  const link = (file) =>
    make(
      "a.button.file",
      { href: addressOf(file), download: file.name },
      file.name,
      make("span.hint", {}, size(file.bytes)),
    );
  return [
    make("h3", {}, [output.name, output.material].filter(Boolean).join(", ")),
    make("p.hint", {}, [output.size, output.time, output.cost].filter(Boolean).join(" · ")),
    warningList(output.warnings),
    ...output.files.map(link),
  ];
}

export function exportView(stage, name) {
  const box = stage.visibleBox;
  if (!box) return say("Nothing is in view. Press 0 to see the whole design.", true);
  const { source, view } = stage.shown;
  const sides = sizeOf(box);
  const choices = EXPORT_SIDES.map((longest, index) => {
    const pixels = sides.map((side) => Math.max(Math.ceil((longest * side) / Math.max(...sides) - 1e-6), 1));
    const printed = pixels.map((count) => Math.round((count * 2.54) / 300)).join(" × ");
    const radio = make("input", { type: "radio", name: "longest", value: longest, checked: index === 1 });
    const words = `${pixels.map((count) => count.toLocaleString("en")).join(" × ")} pixels`;
    return make("label", {}, radio, words, make("span.hint", {}, `${printed} cm at 300 dpi`));
  });
  const [dialog, button] = [byId("export-dialog"), byId("export-now")];
  const showState = (className, textContent) => {
    Object.assign(byId("export-state"), { className, textContent });
    button.disabled = className === "waiting";
  };
  byId("export-sizes").replaceChildren(...choices);
  showState("", "");
  button.onclick = async () => {
    showState("waiting", "Starting");
    const longest = Number(dialog.querySelector(":checked").value);
    try {
      const picture = await whileOpen(dialog, askPicture("export", { ...source, view: view.name, box, longest }));
      if (!picture) return;
      const href = URL.createObjectURL(picture);
      make("a", { href, download: `${name}-view.png` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
      dialog.close();
    } catch (problem) {
      showState("failed", problem.message);
    }
  };
  dialog.showModal();
}

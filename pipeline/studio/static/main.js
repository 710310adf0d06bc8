// Opens the job that the address or the command names, or else the gallery.

import { ask } from "./api.js";
import { make } from "./dom.js";
import { showGallery } from "./gallery.js";
import { openWorkbench } from "./workbench.js";

const query = new URLSearchParams(location.search);
try {
  const job = query.has("gallery") ? null : (query.get("job") ?? (await ask("start")).job);
  await (job ? openWorkbench(await ask("open", { job }), query) : showGallery());
} catch (problem) {
  const name = query.has("job") && `${query.get("job")}: `;
  const way = make("a", { href: "?gallery" }, "Go to the gallery");
  document.body.replaceChildren(
    make("main", { id: "gallery" }, make("p.failed", { role: "alert" }, name, problem.message), way),
  );
}

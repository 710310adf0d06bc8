// The samples, and the jobs in the folder, each with a picture of what it makes.

import { ask, askPicture, persist } from "./api.js";
import { byId, make, pictureOf } from "./dom.js";
import { offerStarts } from "./start.js";

const SECTIONS = {
  image: "Samples for print",
  jacquard: "Samples for the loom",
  embroidery: "Samples for embroidery",
  laser: "Samples for the laser",
  other: "Other samples",
};

export async function showGallery() {
  const { folder, jobs, samples } = await ask("gallery");
  byId("gallery-folder").textContent = folder;
  const own = jobs.map((job) =>
    card(
      job,
      "",
      async () => job,
      () => askPicture("job-picture", { job }),
    ),
  );
  const sampleCard = ({ name, description, job }) => {
    const isHere = jobs.includes(job);
    const take = async () => (isHere ? job : (await ask("take-sample", { sample: name })).job);
    const about = isHere ? `${description} Opens your copy.` : description;
    return card(name, about, take, () => askPicture("sample-picture", { sample: name }));
  };
  const sections = new Map([["In this folder", own], ...Object.values(SECTIONS).map((title) => [title, []])]);
  for (const sample of samples) sections.get(SECTIONS[sample.family] ?? SECTIONS.other).push(sampleCard(sample));
  for (const [title, cards] of sections) {
    const grid = make("div.cards", {}, ...cards.map((each) => each.element));
    if (cards.length) byId("gallery").append(make("section", {}, make("h2", {}, title), grid));
  }
  offerStarts();
  byId("gallery").hidden = false;
  drawInTurn([...sections.values()].flat());
}

function card(title, description, take, draw) {
  const picture = make("span.picture.waiting");
  const about = make("span.hint", {}, description);
  const element = make("button.card", {}, picture, make("strong", {}, title), about);
  element.onclick = async () => {
    try {
      location.search = new URLSearchParams({ job: await take() });
    } catch (problem) {
      Object.assign(about, { className: "failed", textContent: problem.message });
    }
  };
  return { element, picture, draw };
}

/** One at a time, so that a click never queues behind them; those on the screen first. */
async function drawInTurn(cards) {
  const isInSight = ({ element }) => {
    const { top, bottom } = element.getBoundingClientRect();
    return bottom > 0 && top < innerHeight;
  };
  while (cards.length) {
    const [{ picture, draw }] = cards.splice(Math.max(cards.findIndex(isInSight), 0), 1);
    try {
      picture.append(pictureOf(await persist(draw)));
    } catch (problem) {
      picture.append(make("span.hint", { title: problem.message }, "No picture. Open it to see why."));
    }
    picture.classList.remove("waiting");
  }
}

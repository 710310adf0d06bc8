// The page with a job open: this joins the text, the controls and the picture, and says what each key does.

import { Adding } from "./adding.js";
import { ask } from "./api.js";
import { acceptFiles, useArtwork } from "./artwork.js";
import { colourRows } from "./colours.js";
import { showColumn } from "./columns.js";
import { byId, complain, make, say, worded } from "./dom.js";
import { Draft } from "./draft.js";
import { Editor } from "./editor.js";
import { exportView, runJob, showErrandActivity } from "./errands.js";
import { bindActions } from "./keys.js";
import { Marker } from "./marker.js";
import { Notices } from "./notices.js";
import { isList, Ordering } from "./ordering.js";
import { Panel } from "./panel.js";
import { Placing } from "./placing.js";
import { Playback } from "./playback.js";
import { Preview, showActivity, showFigures } from "./preview.js";
import { Seams } from "./seams.js";
import { SettingUp } from "./setting-up.js";
import { isTrace, Stage } from "./stage.js";
import { Tracing } from "./tracing.js";
import { isAutomaton, Variations } from "./variations.js";

const TYPING_MS = 50;
const WATCH_MS = 500;
const PAN_PIXELS = 80;
const TILE_PIXELS = 110;

export function openWorkbench(saved, query) {
  byId("workbench").hidden = false;
  for (const name of ["text", "controls"]) showColumn(name);
  new Workbench(saved, query);
}

class Workbench {
  #typing = null;
  #problem = null;
  #types = "";
  #hadMarker = null;

  constructor(saved, query) {
    const draft = (this.draft = new Draft(saved));
    this.editor = new Editor(draft);
    this.panel = new Panel(draft, (group) => this.#toolsFor(group));
    this.stage = new Stage();
    this.preview = new Preview(draft, this.stage, query.get("view") || null);
    this.playback = new Playback(this.stage);
    this.tracing = new Tracing(this.stage);
    this.variations = new Variations(draft, this.panel, () => this.#showView(this.preview.view?.name));
    this.adding = new Adding(draft, this.panel, this.preview, (...layer) => this.#added(...layer));
    this.ordering = new Ordering(draft, this.panel, this.preview, this.adding);
    this.settingUp = new SettingUp(draft, this.panel, this.preview);
    this.placing = new Placing(draft, this.stage, this.preview, this.panel);
    this.notices = new Notices(this, (name) => this.#showView(name));
    this.marker = new Marker(draft, this.stage, this.preview);
    this.seams = new Seams(draft, this.stage, this.preview);
    this.panel.heading = this.adding.element;
    this.panel.addEventListener("layer", (event) => this.placing.choose(event.detail));

    draft.addEventListener("text", (event) => this.#textChanged(event.detail));
    draft.addEventListener("file", () => this.#showFile());
    draft.addEventListener("refused", ({ detail }) => (detail.offline ? complain(detail) : this.#refused(detail)));
    this.preview.addEventListener("scene", () => {
      this.panel.imply(this.preview.scene.implied);
      this.#showProblem(this.preview.scene.refusal);
      this.#showExtras();
      this.#showNewMarker();
    });
    this.preview.addEventListener("problem", (event) => this.#showProblem(event.detail));
    this.preview.addEventListener("view", () => this.#showTabs());
    this.panel.addEventListener("form", () => this.#formChanged());
    this.stage.addEventListener("problem", (event) => complain(event.detail));
    byId("load-theirs").onclick = () => draft.reload().catch(complain);
    byId("save-copy").onclick = () => draft.saveCopy().catch(complain);
    addEventListener("beforeunload", (event) => draft.isUnsaved && event.preventDefault());
    acceptFiles(() => this.#fileTarget());
    bindActions(this.#actions());

    this.#textChanged("file");
    this.#watch();
  }

  #actions() {
    const { draft, stage, panel } = this;
    const step = (by, ...names) => panel.control(...names)?.step(by);
    const arrows = { ArrowLeft: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1], ArrowRight: [-1, 0] };
    const pan = (index) => stage.pan(...Object.values(arrows)[index].map((way) => way * PAN_PIXELS));
    const fullScreen = () =>
      document.fullscreenElement ? document.exitFullscreen() : byId("viewer").requestFullscreen();
    const action = (keys, title, act) => ({ keys, title, act });
    return {
      save: action(["Ctrl+s"], "Save", () => draft.save()),
      run: action(["Ctrl+Enter"], "Run the job", () =>
        runJob(
          draft,
          this.preview,
          panel.groups.filter((group) => group.isHidden).map((group) => group.title),
        ),
      ),
      undo: action(["Ctrl+z"], "Undo", () => draft.undo()),
      redo: action(["Ctrl+y"], "Redo", () => draft.redo()),
      zoomIn: action(["+"], "Zoom in", () => stage.zoom(2)),
      zoomOut: action(["-"], "Zoom out", () => stage.zoom(0.5)),
      fit: action(["0"], "Show the whole design", () => stage.fit()),
      pan: action(Object.keys(arrows), "Pan", pan),
      fullScreen: action(["f"], "Full screen", fullScreen),
      view: action([..."123456789"], "Choose a view", (index) => byId("tabs").children[index]?.click()),
      play: action([" "], "Play the cut or stitch order", () => this.playback.toggle()),
      export: action(["e"], "Export the view", () => exportView(stage, this.preview.scene?.name)),
      deeper: action(["[", "]"], "Iteration or depth", (index) => step(2 * index - 1, "iterations", "depth", "n")),
      layer: action([",", "."], "Hidden layer, or seed", (index) => step(2 * index - 1, "layer", "seed")),
      method: action(["w"], "Next method or kind", () => step(1, "ways", "kind", "preset")),
      mode: action(["m"], "Sprite or grid mode", () => step(1, "mode")),
      text: action(["t"], "Show or hide the text", () => this.#toggleColumn("text")),
      controls: action(["c"], "Show or hide the controls", () => this.#toggleColumn("controls")),
      help: action(["?"], "List the keys", () => byId("help-dialog").showModal()),
    };
  }

  #toggleColumn(name) {
    showColumn(name, byId(name).hidden);
    this.#showProblem(this.#problem);
  }

  #textChanged(origin) {
    const refresh = () => {
      this.preview.refresh();
      this.panel.refresh();
    };
    this.stage.waitFor("scene", true);
    clearTimeout(this.#typing);
    if (origin === "typing") this.#typing = setTimeout(refresh, TYPING_MS);
    else refresh();
    this.#showFile();
  }

  /** Where the camera was on one kind of pattern means nothing on another. */
  #formChanged() {
    const types = String(this.panel.groups.map((group) => group.type).filter(Boolean));
    if (types !== this.#types) this.stage.fitNext(true);
    this.#types = types;
    const hasList = this.panel.groups.some((group) => group.list);
    document.querySelector("[data-action=run]").textContent = hasList ? "Run the list" : "Run job";
    this.#showTabs();
    this.#showExtras();
  }

  /** An order is typed in the Layout view, which does not show what becomes of it. */
  #showNewMarker() {
    const { scene, view } = this.preview;
    if (scene.marker && this.#hadMarker === false && view?.name === "layout") this.#showView("marker");
    this.#hadMarker = Boolean(scene.marker);
  }

  /** What the groups show of the planned job: colours, sizes and stages. */
  async #showExtras() {
    await this.adding.ready;
    const { panel, draft } = this;
    const { scene } = this.preview;
    const isCut = panel.groups.some((group) => group.family === "laser");
    const stages = panel.groups.filter((group) => group.role === "stage").map((group) => group.key);
    for (const [index, group] of panel.groups.entries()) {
      const colours = (isCut && group.type === "import" && scene?.layers[index]?.colours) || [];
      if (group.role === "layer") panel.fill(group, colours, () => colourRows(draft, group.key, colours));
      if (group.role === "order") this.ordering.show(group, isCut);
      if (group.role === "output")
        panel.fill(group, [stages, scene?.stages], () => [make("div.row", {}, this.adding.stageTools(group))]);
    }
  }

  async #added(index, isTyped) {
    this.panel.openLayer(index);
    this.placing.choose(index, isTyped);
    this.stage.fitNext(true);
    await this.preview.planned;
    if (this.preview.scene) await this.#showView("layout");
  }

  #showFile() {
    const { saved, isUnsaved, inConflict, canUndo, canRedo } = this.draft;
    document.title = `${isUnsaved ? "• " : ""}${saved.name} – fabricate studio`;
    if (byId("job-name").textContent !== saved.name) {
      // Saved as a copy, the job has another name, and so have its files.
      if (this.preview.scene) this.preview.refresh();
      byId("job-name").textContent = saved.name;
    }
    const search = `?${new URLSearchParams({ job: saved.name })}`;
    if (search !== location.search) history.replaceState(null, "", search);
    Object.assign(byId("save-state"), {
      textContent: isUnsaved ? "Not saved" : "Saved",
      className: isUnsaved ? "unsaved" : "",
    });
    byId("conflict").hidden = !inConflict;
    document.querySelector("[data-action=undo]").disabled = !canUndo;
    document.querySelector("[data-action=redo]").disabled = !canRedo;
  }

  #showProblem(problem) {
    this.#problem = problem;
    this.editor.mark(problem);
    this.panel.mark(problem);
    const { scene } = this.preview;
    let state = scene ? "This is the last good picture." : "No picture yet: the job has a fault.";
    if (problem === scene?.refusal) state = "The machine cannot make this pattern as it is.";
    const detail = byId("text").hidden || document.fullscreenElement ? ` ${problem?.message}` : "";
    byId("stale").hidden = !problem;
    byId("stale").replaceChildren(...worded(state + detail), make("div.row", {}, this.notices.buttons(problem)));
    byId("figures").classList.toggle("stale", Boolean(problem));
  }

  /** A control's value could not be put into the text, which is therefore unchanged. */
  #refused(problem) {
    this.panel.mark(problem);
    if (!byId("controls").querySelector(".faulty")?.checkVisibility()) complain(problem);
  }

  #showTabs() {
    const { scene, view: current } = this.preview;
    if (!this.panel.layer(isAutomaton)) this.variations.close();
    const tab = (isChosen, onclick, ...words) =>
      make("button", { role: "tab", ariaSelected: isChosen, onclick }, ...words);
    const isTool = (view) => ["layout", "marker", "seams"].includes(view.name);
    const views = (scene?.views ?? []).toSorted((one, other) => isTool(other) - isTool(one));
    const tabs = views.map((view) => {
      const owner =
        scene.outputs.length > 1 && view.output !== null && make("small", {}, scene.outputs[view.output].name);
      return tab(view === current && !this.variations.isOpen, () => this.#showView(view.name), view.title, owner);
    });
    if (this.panel.layer(isAutomaton))
      tabs.push(tab(this.variations.isOpen, () => this.#showVariations(), "Variations"));
    byId("tabs").replaceChildren(...tabs);
    byId("tabs").querySelector("[aria-selected=true]")?.scrollIntoView({ block: "nearest", inline: "nearest" });
    const output = current?.output ?? 0;
    if (scene) showFigures(scene.outputs[output], this.notices.list(scene, output));
  }

  async #showView(name) {
    this.variations.close();
    this.#showTabs();
    if (name !== this.preview.view?.name) await this.preview.choose(name);
  }

  #showVariations() {
    this.variations.open();
    this.#showTabs();
  }

  #toolsFor(group) {
    const button = (words, title, onclick) => make("button", { title, onclick }, words);
    if (group.role === "output") return group.family && group.family !== "image" ? this.settingUp.buttons(group) : [];
    if (group.role === "quote")
      return [button("Shop and rates…", "For every job in this folder", () => this.settingUp.open("rates"))];
    if (isAutomaton(group))
      return [button("Try variations", "Many seeds and mutations at once", () => this.#showVariations())];
    if (group.type === "lsystem")
      return [button("Trace a picture", "Edit the rules over a picture", () => this.#showTrace(group))];
    if (group.type !== "inductive-rotation") return [];
    return [
      button("Zoom to tiles", "Go in or out until single tiles can be seen", () => this.#zoomToTiles()),
      button("Use view as window", "Keep just the part that is in view", () =>
        this.#takeWindow(group.key).catch(complain),
      ),
    ];
  }

  #zoomToTiles() {
    const { shown, camera } = this.stage;
    if (shown?.view.tile) this.stage.zoom((TILE_PIXELS * camera.pixel) / shown.view.tile);
    else say("There are no single tiles in this view.", true);
  }

  async #showTrace(group) {
    const name = `trace/${this.panel.groups.findIndex((each) => String(each.key) === String(group.key))}`;
    if (this.preview.scene?.views.some((view) => view.name === name)) await this.#showView(name);
    else say("Mend the job's fault first: there is no line to trace with yet.", true);
  }

  async #takeWindow(key) {
    const { shown, visibleBox: box } = this.stage;
    if (!box) return say("Nothing is in view. Press 0 to see the whole design.", true);
    if (shown.view.name !== "pattern") {
      await this.#showView("pattern");
      return say("A window is taken from the Pattern view. Frame it here, and press the button again.");
    }
    const window = await ask("window", { ...shown.source, view: "pattern", box });
    const values = { window: JSON.stringify(window), iterations: this.panel.control("iterations").current || null };
    if (["width", "height"].some((name) => this.panel.control(name).spec.value)) values["tile-size"] = null;
    this.stage.fitNext(true);
    await this.draft.change(Object.entries(values).map(([name, typed]) => ({ key: [...key, name], typed })));
  }

  /** What a dropped or pasted file becomes. */
  #fileTarget() {
    const { purpose, use } = this.#artworkTarget();
    return { purpose, use: (file) => (isList(file) ? this.ordering.useList(file) : use(file)) };
  }

  #artworkTarget() {
    const takesFile = (group) => group.type !== "import" && group.controls.find((spec) => spec.kind === "file");
    const isTracing = this.stage.shown && isTrace(this.stage.shown.view);
    const group = this.panel.layer((each) => each.type === "lsystem" || (!isTracing && takesFile(each)));
    if (!group)
      return { purpose: "Drop artwork for a new layer, or an order list", use: (file) => this.adding.file(file) };
    if (group.type === "lsystem") {
      const use = (file) => this.#showTrace(group).then(() => this.tracing.use(file));
      return { purpose: "Drop a picture to trace", use };
    }
    const { key, name } = takesFile(group);
    return { purpose: `Drop to use as the ${name}`, use: (file) => useArtwork(this.draft, key, file) };
  }

  /** Follow the job's file and the files that it reads, and show what the server is doing. */
  async #watch() {
    const { draft, preview } = this;
    const [scene, saved] = [preview.scene, draft.saved];
    try {
      const state = await ask("watch", { job: saved.name, inputs: scene?.inputs ?? [] });
      if (this.#problem?.offline) preview.refresh();
      byId("offline").hidden = true;
      if (preview.isPlanning && state.previewing) showActivity(state.previewing);
      if (state.running) showErrandActivity(state.running);
      if (scene && scene === preview.scene && state.stamp !== scene.stamp) {
        scene.stamp = state.stamp;
        preview.refresh();
      }
      if (saved === draft.saved) await draft.notice(state.revision);
    } catch (problem) {
      // A file that another editor has locked for a moment is looked at again next time.
      byId("offline").hidden = !problem.offline;
    }
    setTimeout(() => this.#watch(), WATCH_MS);
  }
}

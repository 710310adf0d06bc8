// The job's text as it is being edited: its history, and how it stands to the file.
//
// Events: "text" (detail: who changed it), "file" (saved, or in conflict), "refused" (detail: a Problem).

import { ask } from "./api.js";

const ONE_STEP_MS = 900;
const MOST_STEPS = 500;

export class Draft extends EventTarget {
  inConflict = false;
  #past = [];
  #future = [];
  #lastEdit = {};
  #queue = Promise.resolve();
  #queued = 0;
  #held = null;

  constructor(saved) {
    super();
    this.saved = saved;
    this.text = saved.text;
  }

  get source() {
    return { job: this.saved.name, text: this.text };
  }

  get isUnsaved() {
    return this.text !== this.saved.text || this.saved.revision === null;
  }

  /** Whether a control's change has yet to reach the text. */
  get isChanging() {
    return Boolean(this.#queued || this.#held);
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  /** Quick edits that share a `run` are undone together. */
  set(text, origin, run = null) {
    if (text === this.text) return;
    const now = performance.now();
    if (!run || run !== this.#lastEdit.run || now - this.#lastEdit.time > ONE_STEP_MS) {
      this.#past = [...this.#past.slice(-MOST_STEPS), this.text];
    }
    this.#lastEdit = { run, time: now };
    this.#future = [];
    this.#show(text, origin);
  }

  undo() {
    return this.#inTurn(() => this.#travel(this.#past, this.#future));
  }

  redo() {
    return this.#inTurn(() => this.#travel(this.#future, this.#past));
  }

  #travel(from, to) {
    if (!from.length) return;
    to.push(this.text);
    this.#lastEdit = {};
    this.#show(from.pop(), "history");
  }

  #show(text, origin) {
    this.text = text;
    this.#tell("text", origin);
  }

  #tell(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail }));
  }

  /** Have the server make changes, each {key, typed, kind}, in the text. Resolves to whether it could. */
  change(changes, run = null) {
    return this.#inTurn(async () => {
      try {
        let sent, answer;
        do {
          sent = this.text;
          answer = await ask("edit", { ...this.source, changes });
        } while (sent !== this.text);
        this.set(answer.text, "control", run);
        return true;
      } catch (problem) {
        this.#tell("refused", Object.assign(problem, { key: changes[0].key }));
        return false;
      }
    });
  }

  /** Likewise, once the control has been still for a moment. */
  changeSoon(change, delay) {
    const run = change.key.join(".");
    if (this.#held?.run !== run) this.release();
    clearTimeout(this.#held?.timer);
    this.#held = { change, run, timer: setTimeout(() => this.release(), delay) };
  }

  /** Stop waiting for a control to be still. */
  release() {
    const held = this.#held;
    if (!held) return;
    clearTimeout(held.timer);
    this.#held = null;
    this.change([held.change], held.run);
  }

  /** Resolves when every change so far is in the text. */
  settled() {
    return this.#inTurn(() => {});
  }

  #inTurn(step) {
    this.release();
    this.#queued++;
    const done = this.#queue.then(step).finally(() => this.#queued--);
    this.#queue = done.catch(() => {});
    return done;
  }

  save() {
    return this.#inTurn(async () => {
      try {
        this.#nowSaved(await ask("save", { ...this.source, revision: this.saved.revision }));
      } catch (problem) {
        if (!problem.conflict) throw problem;
        this.inConflict = true;
        this.#tell("file");
      }
    });
  }

  saveCopy() {
    return this.#inTurn(async () => this.#nowSaved(await ask("save-copy", this.source)));
  }

  /** Take the file as it is now. What was here before can be had back with undo. */
  reload() {
    return this.#inTurn(async () => this.#adopt(await ask("open", { job: this.saved.name })));
  }

  /** Hear that the file has this revision: follow it, unless that would lose edits made here. */
  async notice(revision) {
    if (revision === this.saved.revision || this.inConflict) return;
    await this.#inTurn(async () => {
      if (revision === null) return this.#nowSaved({ ...this.saved, revision });
      const file = await ask("open", { job: this.saved.name });
      if (file.revision === this.saved.revision) return;
      if (this.text === this.saved.text || this.text === file.text) return this.#adopt(file);
      this.inConflict = true;
      this.#tell("file");
    });
  }

  #adopt(file) {
    this.set(file.text, "file");
    this.#nowSaved(file);
  }

  #nowSaved(file) {
    this.saved = file;
    this.inConflict = false;
    this.#tell("file");
  }
}

// The one draft that the form and the text both show. It fires "change", and outlasts a reload of the page.

import { call, Refusal } from "./api.js";
import { kept } from "./dom.js";

const EDITS_AT_ONCE = 32;

class Draft extends EventTarget {
  stored = null; // the patch file as last read
  base = null; // the text and revision that the draft started from
  text = "";
  edits = []; // from the form, and not yet in the text
  checked = null; // what the bridge made of the text
  trouble = null; // why it could not be checked
  #queue = Promise.resolve();

  get unsaved() {
    return this.base !== null && (this.text !== this.base.text || this.edits.length > 0);
  }

  get stale() {
    return this.base.revision !== this.stored.revision;
  }

  get isChecked() {
    return this.checked?.text === this.text && !this.edits.length;
  }

  #changed() {
    kept("sessionStorage", "draft", this.unsaved ? { base: this.base, text: this.text, edits: this.edits } : null);
    this.dispatchEvent(new Event("change"));
  }

  /** One request at a time, each on the result of the last. */
  #inTurn(work) {
    const result = this.#queue.then(work).finally(() => this.#changed());
    this.#queue = result.catch(() => {});
    return result;
  }

  #adopt(stored) {
    const { text, revision } = stored;
    Object.assign(this, { stored, base: { text, revision }, text, edits: [], checked: stored, trouble: null });
  }

  async #check() {
    while (!this.isChecked) {
      const [text, edits] = [this.text, this.edits.slice(0, EDITS_AT_ONCE)];
      try {
        this.checked = await call("POST", "api/check", { json: { text, edits } });
      } catch (error) {
        if (error.status === 422) this.edits.splice(0, edits.length); // these can never be made
        this.trouble = error.message;
        throw error;
      }
      this.edits.splice(0, edits.length);
      if (this.text === text) this.text = this.checked.text;
    }
    this.trouble = null;
  }

  /** Reads the file again. Unsaved work stays. */
  refresh() {
    return this.#inTurn(async () => {
      const stored = await call("GET", "api/patch");
      const left = !this.base && kept("sessionStorage", "draft");
      if (this.unsaved && (this.text !== stored.text || this.edits.length)) this.stored = stored;
      else this.#adopt(stored);
      if (left) Object.assign(this, left);
    });
  }

  check() {
    return this.#inTurn(() => this.#check());
  }

  type(text) {
    this.text = text;
    this.#changed();
  }

  edit(...edits) {
    this.edits.push(...edits);
    this.#changed();
    return this.check();
  }

  discard() {
    return this.#inTurn(async () => this.#adopt(await call("GET", "api/patch")));
  }

  /** Resolves to false if the draft has problems. */
  save(revision) {
    return this.#inTurn(async () => {
      await this.#check();
      if (this.checked.problems.length) return false;
      await this.#put(this.text, revision ?? this.base.revision);
      return true;
    });
  }

  /** What the bridge would make of the text with one key changed. Nothing is saved. */
  tryEdit(key, value) {
    return call("POST", "api/check", { json: { text: this.text, edits: [{ key, value }] } });
  }

  /** For the aids: one key straight into the file, or nothing at all. Resolves to the new revision. */
  saveEdit(key, value, revision) {
    return this.#inTurn(async () => {
      const { text, problems } = await this.tryEdit(key, value);
      if (problems.length) throw new Refusal(422, problems[0].message);
      await this.#put(text, revision);
      return this.stored.revision;
    });
  }

  async #put(body, revision) {
    const sent = this.text;
    const stored = await call("PUT", "api/patch", { body, headers: { "If-Match": `"${revision}"` } });
    const { text, edits } = this;
    this.#adopt(stored);
    Object.assign(this, { edits }, text !== sent && { text }); // what was typed while it saved
  }
}

export const draft = new Draft();

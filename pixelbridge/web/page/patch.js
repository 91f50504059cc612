// The Patch view: the switch between form and text, the problems, and saving.

import { action, call } from "./api.js";
import { bridge } from "./bridge.js";
import { $, ask, button, download, fill, make, note, tell } from "./dom.js";
import { draft } from "./draft.js";
import { focusField, showForm } from "./form.js";

const TYPING_PAUSE_MS = 500;
const MOST_BYTES = 2 * 1024 * 1024;
let asText = false;
let typingTimer = 0;
let seenReloads = null;
let loading = false;

const check = () => draft.check().catch(() => {}); // the save bar shows why

function replaceText(text) {
  draft.edits = [];
  draft.type(text);
  return check();
}

function showText(problems) {
  const lines = draft.text.split("\n");
  const faulty = new Set(problems.map((problem) => problem.line));
  if ($("text").value !== draft.text) $("text").value = draft.text;
  $("text").rows = lines.length + 1;
  $("text").ariaInvalid = problems.length > 0;
  const gutter = [""];
  for (let line = 1; line <= lines.length; line++) {
    if (faulty.has(line)) gutter.push(make("span", { class: "error" }, line), "\n");
    else gutter[gutter.length - 1] += `${line}\n`;
  }
  fill($("gutter"), gutter);
}

function goTo(index) {
  const { line, key } = draft.checked.problems[index];
  if (!asText && focusField(key)) return;
  asText = true;
  show();
  const lines = draft.text.split("\n");
  const start = lines.slice(0, line - 1).reduce((length, each) => length + each.length + 1, 0);
  $("text").focus({ preventScroll: true });
  $("text").setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
  $("gutter").querySelectorAll(".error")[0]?.scrollIntoView({ block: "center" });
}

function showNotes() {
  const { stored, checked } = draft;
  const closed = "This bridge has no token, so it takes no changes over the network. Start it with --token-file.";
  const useRunning = button("Use the running patch", () => replaceText(draft.stored.running_text));
  // The lines only work together, so one that is new brings them all.
  const needed = checked.report?.config_txt ?? [];
  const bootLines = needed.some((line) => !stored.report?.config_txt.includes(line)) ? needed : [];
  fill($("draft-notes"), [
    bridge.options.changes === "closed" && note("warn", closed),
    !stored.has_file && note("", "This bridge runs without a patch file. A saved patch runs, but is not kept."),
    draft.stale && note("warn", "Someone else has changed the patch since you began. Discard shows their version."),
    stored.running_text !== null && !draft.unsaved && note("warn", "This file is not what is running.", useRunning),
    ...(checked.report?.warnings ?? []).map((text) => note("warn", text)),
    bootLines.length && note("", `This needs these lines at the end of config.txt, and a restart:\n${bootLines.join("\n")}`),
  ]);
}

function show() {
  if (!draft.stored || !bridge.options) return;
  const { problems, document } = draft.checked;
  asText ||= document === null;
  $("form").hidden = asText;
  $("text-view").hidden = !asText;
  $("show-form").ariaPressed = !asText;
  $("show-text").ariaPressed = asText;
  $("reload").hidden = !draft.stored.has_file;
  $("discard").disabled = !draft.unsaved;
  $("draft-state").className = draft.unsaved ? "unsaved" : "";
  const clean = draft.stored.running_text === null ? "Saved and running" : "Not running";
  fill($("draft-state"), [draft.unsaved ? "Unsaved changes" : clean]);
  fill($("problems"), [
    draft.trouble && make("p", { class: "error" }, draft.trouble),
    ...problems.map(({ line, key, message }, index) => {
      const name = key.findLast((part) => typeof part === "string");
      return button(`Line ${line}${name ? `, ${name}` : ""}: ${message}`, () => goTo(index), "error");
    }),
  ]);
  showNotes();
  if (asText) showText(problems);
  else showForm();
}

async function switchTo(text) {
  // Edits on their way must land first. Text that cannot be checked stays in view.
  if (draft.edits.length || !text) await draft.check();
  if (!text && !draft.checked.document) return tell("Not TOML yet", "Mend the marked line, and the form can show it.");
  asText = text;
  show();
}

async function save() {
  document.activeElement.blur(); // a phone keeps the cursor in a field, whose change would then be missed
  try {
    if (!(await draft.save())) goTo(0);
  } catch (error) {
    if (error.status !== 412) throw error;
    await draft.refresh();
    const { revision } = draft.stored;
    const text = "Someone else has changed the patch since you began. Saving yours would undo their changes.";
    const choice = await ask("The patch has changed", text, [
      { label: "Load theirs, drop mine", value: "theirs" },
      { label: "Overwrite theirs", value: "mine", kind: "danger" },
    ]);
    if (choice === "theirs") await draft.discard();
    if (choice === "mine") await draft.save(revision);
  }
}

async function openFile() {
  const [file] = $("file").files;
  if (!file) return;
  if (file.size > MOST_BYTES) return tell("Too large", "That file is over 2 MB, the limit. Is it a patch file?");
  const { text } = await call("POST", "api/check", { body: file, headers: { "Content-Type": "application/toml" } });
  $("file").value = "";
  await replaceText(text);
}

async function discard() {
  const choices = [{ label: "Discard them", value: true, kind: "danger" }];
  if (await ask("Discard your changes?", "The patch file stays as it is.", choices)) await draft.discard();
}

/** If this fails, the next status tries again. */
async function load(reloads) {
  loading = true;
  try {
    bridge.options ??= await call("GET", "api/options");
    await draft.refresh();
    seenReloads = reloads;
    if (draft.unsaved && !draft.trouble) check();
  } catch {
    seenReloads = null;
  }
  loading = false;
}

bridge.addEventListener("status", ({ detail: { patch } }) => {
  const reloads = `${patch.reloads} ${patch.error}`;
  if (reloads !== seenReloads && !loading) load(reloads);
});
bridge.addEventListener("link", ({ detail: link }) => link === "lost" && (seenReloads = null));
addEventListener("hashchange", () => location.hash === "#patch" && !loading && load(seenReloads));
addEventListener("beforeunload", (event) => draft.unsaved && event.preventDefault());
draft.addEventListener("change", show);

$("text").addEventListener("input", () => {
  draft.type($("text").value);
  clearTimeout(typingTimer);
  typingTimer = setTimeout(check, TYPING_PAUSE_MS);
});
$("file").addEventListener("change", action(openFile));
for (const [id, work] of Object.entries({
  "show-form": () => switchTo(false),
  "show-text": () => switchTo(true),
  "open-file": () => $("file").click(),
  "download-text": () => download("patch.toml", new Blob([draft.text])),
  reload: () => call("POST", "api/reload").finally(() => draft.refresh()),
  discard,
  save,
})) {
  $(id).addEventListener("click", action(() => draft.stored && work()));
}

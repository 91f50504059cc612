// The draft as a form. The common keys come first, and every other key of the schema is under "More".

import { bridge } from "./bridge.js";
import { $, amps, button, make } from "./dom.js";
import { draft } from "./draft.js";
import { field, labelOf, plain, valueAt } from "./fields.js";

const FREE_PINS = { pi5: [18, 13, 12, 19, 21], other: [18, 13, 21, 10] };
const COMMON = { Output: ["name", "chip", "gpio", "current_ma"], Segment: ["pixels", "universe", "address", "reverse"] };
const ALL_OPEN_UP_TO = 2;
const opened = new Map(); // which folds are open, by name, across rebuilds
let fields = [];
let folds = [];
let shape = null;

const list = (value) => (Array.isArray(value) ? value : []);
const written = (key) => valueAt(draft.checked.document, key);
const startsWith = (key, start) => start.every((part, index) => key[index] === part);
const change = (...edits) => draft.edit(...edits).catch(() => {}); // the save bar shows why
const tableSchema = (name) => bridge.options.schema.$defs[name];

function onEdit(key, value) {
  const edits = [{ key, value }];
  const chip = key.at(-1) === "chip" && bridge.options.chips[value];
  if (chip) {
    const beside = (name) => [...key.slice(0, -1), name];
    const [old, order] = [bridge.options.chips[written(key)], String(written(beside("order")) ?? "").toLowerCase()];
    // The least current: the LEDs' rating is not known, and too much burns them.
    if (chip.current_ma) edits.push({ key: beside("current_ma"), value: chip.current_ma[0] });
    else if (old?.current_ma) edits.push({ key: beside("current_ma"), value: null });
    if (chip.clocked) edits.push({ key: beside("gpio"), value: chip.usual_gpio });
    // An order that differs from the old chip's was imported or measured, so it belongs to the strip and stays.
    if (order === old?.order || order.length !== chip.order.length) edits.push({ key: beside("order"), value: null });
  }
  change(...edits);
}

/** A button that adds or removes a table. It waits for earlier edits, which could have moved the indices. */
function reshape(label, edit, kind) {
  return button(label, () => draft.check().then(() => change(edit()), () => {}), kind);
}

function grid(key, schema, names, prefix = "") {
  return names.flatMap((name) => {
    const property = plain(schema.properties[name]);
    const label = prefix ? `${prefix}: ${labelOf(name).toLowerCase()}` : labelOf(name);
    if (property.properties) return grid([...key, name], property, Object.keys(property.properties), label);
    fields.push(field([...key, name], property, label, onEdit));
    return fields.at(-1).element;
  });
}

const fieldsOf = (key, schema, names = Object.keys(schema.properties)) =>
  make("div", { class: "fields" }, ...grid(key, schema, names));

/** Its contents are built when first opened, since a large rig has thousands of fields. */
function fold(kind, key, title, isOpen, contents) {
  const [name, summary] = [`${kind} ${key}`, make("summary", {}, title)];
  const element = make("details", { class: kind }, summary);
  function open() {
    element.open = true;
    if (element.children.length === 1) element.append(make("div", { class: "stack" }, ...contents()));
  }
  element.addEventListener("toggle", () => {
    if (!element.isConnected) return;
    opened.set(name, element.open);
    if (!element.open) return;
    open();
    showValues();
  });
  folds.push({ kind, key, summary, open });
  if (opened.get(name) ?? isOpen) open();
  return element;
}

function withMore(key, table) {
  const [schema, common, title] = [tableSchema(table), COMMON[table], `More ${table.toLowerCase()} settings`];
  const rest = Object.keys(schema.properties).filter((name) => !common.includes(name) && name !== "segment");
  return [fieldsOf(key, schema, common), fold("more", key, title, false, () => [fieldsOf(key, schema, rest)])];
}

function segmentCard(key, removable) {
  const remove = removable && reshape("Remove segment", () => ({ key, value: null }), "danger");
  const head = make("div", { class: "row" }, make("h3", {}, `Segment ${key.at(-1) + 1}`), remove);
  return make("div", { class: "segment" }, head, ...withMore(key, "Segment"));
}

function outputCard(key, count) {
  const segments = () => list(written([...key, "segment"]));
  return fold("card", key, "Output", count <= ALL_OPEN_UP_TO, () => [
    make("div", {}, ...withMore(key, "Output")),
    ...segments().map((_, index) => segmentCard([...key, "segment", index], segments().length > 1)),
    make(
      "div",
      { class: "row" },
      reshape("Add segment", () => ({ key: [...key, "segment", segments().length], value: { pixels: 50 } })),
      count > 1 && reshape("Remove output", () => ({ key, value: null }), "danger"),
    ),
  ]);
}

function supplyCard(key) {
  const remove = make("div", { class: "row" }, reshape("Remove supply", () => ({ key, value: null }), "danger"));
  return fold("card", key, `Power supply ${key[1] + 1}`, true, () => [fieldsOf(key, tableSchema("Supply")), remove]);
}

function canvasCard(key) {
  const schema = tableSchema("Canvas");
  const names = new Set([...schema.required, ...Object.keys(schema.properties)]);
  const remove = make("div", { class: "row" }, reshape("Remove canvas", () => ({ key, value: null }), "danger"));
  return fold("card", key, `Canvas ${key[1] + 1}`, true, () => [fieldsOf(key, schema, [...names]), remove]);
}

function freeName(stem, tables) {
  let number = tables.length + 1;
  while (tables.some((table) => table.name === `${stem} ${number}`)) number++;
  return `${stem} ${number}`;
}

const plannedOutputs = () => draft.checked.report?.outputs ?? bridge.status.outputs;
const freeUniverse = () => plannedOutputs().reduce((most, output) => Math.max(most, ...output.universes), 0) + 1;

function newOutput() {
  const outputs = list(written(["output"]));
  const used = [...outputs, ...plannedOutputs()].map((output) => output.gpio);
  const pins = [...(FREE_PINS[bridge.status.node.board] ?? FREE_PINS.other), ...Array.from(Array(24), (_, n) => n + 4)];
  const chip = outputs.at(-1)?.chip ?? "tm1804";
  const value = {
    name: freeName("strip", outputs),
    chip,
    gpio: pins.find((pin) => !used.includes(pin)),
    current_ma: bridge.options.chips[chip]?.current_ma?.[0],
    segment: [{ universe: freeUniverse(), pixels: 50 }],
  };
  opened.set(`card output,${outputs.length}`, true);
  return { key: ["output", outputs.length], value };
}

function newSupply() {
  const supplies = list(written(["supply"]));
  return { key: ["supply", supplies.length], value: { name: freeName("supply", supplies), max_current_a: 5 } };
}

function newCanvas() {
  const canvases = list(written(["canvas"]));
  const value = { name: freeName("canvas", canvases), width: 16, height: 16, universe: freeUniverse() };
  return { key: ["canvas", canvases.length], value };
}

function build() {
  [fields, folds] = [[], []];
  const outputs = list(written(["output"]));
  $("form").replaceChildren(
    ...outputs.map((_, index) => outputCard(["output", index], outputs.length)),
    ...list(written(["supply"])).map((_, index) => supplyCard(["supply", index])),
    ...list(written(["canvas"])).map((_, index) => canvasCard(["canvas", index])),
    make(
      "div",
      { class: "row" },
      reshape("Add output", newOutput),
      reshape("Add power supply", newSupply),
      reshape("Add canvas", newCanvas),
    ),
    fold("card", ["node"], "Bridge", false, () => [fieldsOf(["node"], tableSchema("Node"))]),
    fold("card", ["input"], "Input", false, () => [fieldsOf(["input"], tableSchema("Input"))]),
    fold("card", ["web"], "Web page", false, () => [fieldsOf(["web"], tableSchema("Web"))]),
  );
}

function outputHint(name, output) {
  const chip = bridge.options.chips[output?.chip];
  if (name === "name") return "";
  if (name === "chip") return chip?.current_ma ? "A new chip starts at its least current." : "As printed on the strip.";
  if (name !== "current_ma") return undefined;
  if (!chip?.current_ma) return "Only for the estimate: this chip has no current setting. Default 20.";
  const each = [..."RGBW"].slice(0, chip.order.length).join(" ");
  return `Never above the LEDs' rating. ${chip.current_ma.join(" to ")}, default 20. One number, or ${each}.`;
}

function showValues() {
  const { problems, report } = draft.checked;
  for (const { key, show, hint } of fields) {
    const pending = draft.edits.findLast((edit) => String(edit.key) === String(key));
    show(pending ? pending.value : written(key), problems.find((problem) => startsWith(problem.key, key)));
    const text = key[0] === "output" && key.length === 3 ? outputHint(key[2], written(key.slice(0, 2))) : undefined;
    if (text !== undefined) hint.textContent = text;
  }
  for (const { kind, key, summary } of folds) {
    if (kind !== "card" || key[0] !== "output") continue;
    const plan = report?.outputs[key[1]];
    const fps = Math.floor(plan?.top_frame_rate_hz);
    const facts = plan
      ? `${plan.pixels} pixels · up to ${fps} fps · ${amps(plan.worst_case_current_a)} at full`
      : problems.some((problem) => startsWith(problem.key, key)) && "needs mending";
    summary.replaceChildren(String(written(key)?.name ?? "Output"), make("span", { class: "quiet" }, facts));
  }
}

export function showForm() {
  const segments = list(written(["output"])).map((output) => output.segment);
  const tables = [written(["supply"]), written(["canvas"]), ...segments];
  const counts = tables.map((each) => list(each).length);
  if (shape !== String(counts)) build();
  shape = String(counts);
  showValues();
}

/** Opens the way to a key's field and puts the cursor there. False if the form has none. */
export function focusField(key) {
  const find = () => fields.find((each) => startsWith(key, each.key));
  for (const each of folds) if (startsWith(key, each.key) && (each.kind === "card" || !find())) each.open();
  showValues();
  const input = find()?.input;
  if (input) input.closest("details").open = true;
  input?.focus();
  return Boolean(input);
}

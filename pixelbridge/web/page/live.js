// The Live view: outputs, universes and their sources.

import { action } from "./api.js";
import { bridge, giveBack, override } from "./bridge.js";
import { $, amps, button, capital, fill, make, note, table, tag } from "./dom.js";
import { draw } from "./strip.js";

const PROTOCOLS = { artnet: "Art-Net", sacn: "sACN", ddp: "DDP", local: "This bridge" };
let cards = new Map();

export const overrideName = (kind) => ({ order: "Colour order aid", length: "Length aid" })[kind] ?? capital(kind);

function newCard(name) {
  const card = { facts: make("p", { class: "quiet" }), figures: make("div", { class: "row figures" }) };
  card.canvas = make("canvas", { role: "img", "aria-label": `Live pixels of ${name}`, width: 60, height: 1 });
  const toggle = () => (card.taken ? giveBack(name) : override({ pattern: "identify", output: name }));
  card.button = button("", action(toggle));
  const title = make("div", { class: "title" }, make("h3", {}, name), card.facts);
  card.element = make("article", {}, make("div", { class: "head" }, title, card.button), card.canvas, card.figures);
  return card;
}

function showOutput(output, states) {
  const card = cards.get(output.name);
  const fed = output.universes.filter((number) => states.get(number) === "live").length;
  const limit = output.max_current_a === null ? "" : ` of ${amps(output.max_current_a)}`;
  card.taken = Boolean(output.override);
  card.element.className = `card output ${output.fault ? "faulty" : card.taken ? "overridden" : ""}`;
  fill(card.button, [card.taken ? "Release" : "Identify"]);
  card.button.ariaLabel = `${card.button.textContent} ${output.name}`;
  fill(card.facts, [`${output.chip.toUpperCase()} · ${output.pixels} pixels`]);
  fill(card.figures, [
    make("span", { title: "Frames sent to the strip. A still look needs few or none." }, `${output.frame_rate_hz.toFixed(0)} fps`),
    make("span", { title: "Estimated current" }, `≈ ${amps(output.current_a)}${limit}`),
    output.fault && tag("Device fault", "bad"),
    output.override && tag(overrideName(output.override), "warn"),
    output.limiting && tag("Dimmed by current limit", "warn"),
    fed < output.universes.length && tag(fed ? "Some universes missing" : "No signal", fed ? "warn" : ""),
    make("span", { class: "quiet" }, `GPIO ${output.gpio}`),
  ]);
}

function showOutputs({ outputs, universes }) {
  const names = outputs.map((output) => output.name);
  if (names.join("\n") !== [...cards.keys()].join("\n")) {
    cards = new Map(names.map((name) => [name, cards.get(name) ?? newCard(name)]));
    $("outputs").replaceChildren(...[...cards.values()].map((card) => card.element));
  }
  const states = new Map(universes.map((each) => [each.universe, each.state]));
  for (const output of outputs) showOutput(output, states);
}

function universeRows({ universe, patched, state, sources }) {
  const heading = () => [
    String(universe),
    !patched && tag("Not patched", "warn"),
    patched && { live: tag("Live", "good"), lost: tag("Signal lost", "bad"), waiting: tag("Waiting") }[state],
  ];
  if (!sources.length) return [[heading(), "", "", "", "", ""]];
  return sources.map((source) => [
    heading(),
    [
      make("bdi", {}, source.name || source.address),
      source.name && make("span", { class: "quiet" }, ` ${source.address}`),
      patched && !source.shown && tag("Not shown"),
      source.synced && tag("Synced"),
    ],
    PROTOCOLS[source.protocol],
    source.slot_priorities ? `${source.priority}, by slot` : source.priority,
    `${source.rate_hz.toFixed(0)} Hz`,
    source.lost,
  ]);
}

function showTotals({ outputs, universes, supplies }) {
  const total = (value, label) =>
    make("div", { class: "card" }, make("strong", {}, value), make("span", { class: "quiet" }, label));
  const sum = (key) => outputs.reduce((soFar, output) => soFar + output[key], 0);
  const patched = universes.filter((each) => each.patched);
  fill($("totals"), [
    total(sum("pixels").toLocaleString("en"), "Pixels"),
    total(`${patched.filter((each) => each.state === "live").length} of ${patched.length}`, "Universes"),
    total(amps(sum("current_a")), "Estimated"),
    ...supplies.map((each) => total(amps(each.current_a), `${each.name}, of ${amps(each.max_current_a)}`)),
  ]);
}

bridge.addEventListener("status", ({ detail: status }) => {
  const { received, lost, late, malformed } = status.packets;
  const hint = "No console heard yet. Set chip, pixels and current under Patch, then try a pattern under Test.";
  const heard = status.universes.some((each) => each.state !== "waiting");
  showTotals(status);
  showOutputs(status);
  fill($("diagnoses"), [
    ...status.diagnoses.map((text) => note("warn", text)),
    !heard && note("", hint, button("Set up the strip", () => (location.hash = "#patch"))),
  ]);
  const headings = ["Universe", "Source", "Protocol", "Priority", "Rate", "Lost"];
  fill($("universes"), [table(headings, status.universes.flatMap(universeRows))]);
  fill($("packets"), [`Packets: ${received} received, ${lost} lost, ${late} late, ${malformed} malformed.`]);
});

bridge.addEventListener("pixels", ({ detail: looks }) => {
  for (const look of looks) if (cards.has(look.name)) draw(cards.get(look.name).canvas, look);
});

// One form field for one key of the patch. Its kind and its hint come from the patch file's JSON Schema.

import { bridge } from "./bridge.js";
import { capital, make } from "./dom.js";

const LABELS = {
  gpio: "GPIO", order: "Colour order", current_ma: "Current (mA)", max_current_a: "Current limit (A)",
  idle_ma: "Idle current (mA)", address: "First slot", on_loss: "On signal loss", artnet_offset: "Art-Net offset",
  artnet_priority: "Art-Net priority", clock_hz: "Clock (Hz)", listen: "Page address",
  ddp_first_channel: "First DDP channel", x: "X on canvas", y: "Y on canvas", start: "First chip",
};
const UNITS = { _s: " (s)", _ns: " (ns)", _us: " (µs)" };
const PER_COLOUR = ["current_ma", "white_balance"];
let serial = 0;

export const valueAt = (document, key) => key.reduce((inner, part) => inner?.[part], document);

/** A property's schema without its "or null" and its reference. */
export function plain(property) {
  const inner = property.anyOf?.[0] ?? property;
  return { ...(inner.$ref ? bridge.options.schema.$defs[inner.$ref.split("/").pop()] : inner), ...property };
}

export function labelOf(name) {
  return LABELS[name] ?? capital(name.replace(/_(s|ns|us)$/, (unit) => UNITS[unit]).replaceAll("_", " "));
}

// Anything else goes as text, so that the bridge says what is wrong with it. That includes "1.000" pixels.
function numeric(text, type) {
  const form = type === "integer" ? /^-?\d{1,15}$/ : /^-?(\d{1,15}(\.\d*)?|\.\d+)$/;
  return form.test(text) ? Number(text) : text;
}

function parse(text, name, schema) {
  if (text === "") return null;
  if (PER_COLOUR.includes(name)) {
    const parts = text.split(/,?\s+/).map((part) => numeric(part));
    if (parts.length === 1) return parts[0];
    return parts.length < 3 || parts.length > 4 ? parts : Object.fromEntries(parts.map((n, at) => ["rgbw"[at], n]));
  }
  if (schema.type === "array") return text.split(/[\s,]+/).filter(Boolean).map((part) => numeric(part, "integer"));
  if (schema.type === "boolean") return text === "true";
  return schema.type === "string" ? text : numeric(text, schema.type);
}

function format(value) {
  if (value === undefined || value === null) return "";
  if (Array.isArray(value)) return value.join(" ");
  if (typeof value !== "object") return String(value);
  // A colour left out must not shift the others along.
  return [..."rgbw"].map((colour) => value[colour] ?? "-").join(" ").replace(/ -$/, "");
}

function control(name, schema) {
  const words = { true: "Yes", false: "No" };
  const choices = schema.type === "boolean" ? ["true", "false"] : schema.enum;
  const usual = format(schema.default);
  if (choices) {
    const worded = (value) => (name === "chip" ? value.toUpperCase() : (words[value] ?? value));
    const unset = new Option(usual ? `Default (${worded(usual)})` : "Default", "");
    return make("select", {}, unset, ...choices.map((value) => new Option(worded(value), value)));
  }
  // A phone's number pads have no minus sign and no space.
  const padded = ["integer", "number"].includes(schema.type) && !PER_COLOUR.includes(name) && name !== "artnet_offset";
  const inputmode = padded ? { integer: "numeric", number: "decimal" }[schema.type] : undefined;
  const verbatim = { autocapitalize: "off", autocomplete: "off", spellcheck: false };
  return make("input", { placeholder: usual, inputmode, ...verbatim });
}

/** `onEdit` gets the key and its new value, null to remove it. */
export function field(key, schema, label, onEdit) {
  const [id, name] = [`field-${serial++}`, key.at(-1)];
  const input = control(name, schema);
  const hint = make("p", { class: "quiet", id: `${id}-hint` }, schema.description?.replaceAll("`", ""));
  const error = make("p", { class: "error", id: `${id}-error` });
  let typing = false;
  input.id = id;
  input.setAttribute("aria-describedby", `${error.id} ${hint.id}`);
  input.addEventListener("input", () => (typing = true));
  input.addEventListener("blur", () => (typing = false));
  input.addEventListener("change", () => {
    typing = false;
    onEdit(key, parse(input.value.trim(), name, schema));
  });
  function show(value, problem) {
    const text = format(value);
    if (input.options && ![...input.options].some((option) => option.value === text)) input.add(new Option(text, text));
    if (!typing && input.value !== text) input.value = text;
    input.ariaInvalid = Boolean(problem);
    error.textContent = problem?.message ?? "";
  }
  const element = make("div", { class: "field" }, make("label", { for: id }, label), input, error, hint);
  return { key, element, input, hint, show };
}

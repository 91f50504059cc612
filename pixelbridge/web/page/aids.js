// The aids that find a strip's colour order and its length by asking what the technician sees.

import { Refusal } from "./api.js";
import { bridge, giveBack, override } from "./bridge.js";
import { $, ask, capital, tell } from "./dom.js";
import { draft } from "./draft.js";
import { valueAt } from "./fields.js";

const COLOURS = { r: "red", g: "green", b: "blue", w: "white" };
const YES_NO = [{ label: "Yes", value: "yes" }, { label: "No", value: "no" }];
const MOST_PIXELS = 32768;
const saveAs = (label) => [{ label, value: true, kind: "primary" }];

/** Runs an aid on one output, and leaves that output to the console afterwards. */
async function run(title, name, aid) {
  await draft.refresh();
  if (draft.unsaved) throw new Refusal(409, "This aid writes to the patch. Save or discard your edits there first.");
  if (draft.stored.running_text !== null) {
    throw new Refusal(409, "The patch file is not what is running. Mend, save or reload it under Patch first.");
  }
  const { outputs } = draft.stored.report;
  const choices = outputs.map((output) => ({ label: output.name, value: output.name }));
  name ??= outputs.length === 1 ? outputs[0].name : await ask(title, "Which output?", choices);
  const index = outputs.findIndex((output) => output.name === name);
  if (index < 0) return;
  let { revision } = draft.stored; // if someone else saves meanwhile, the index may be another output's
  const save = async (key, value) => (revision = await draft.saveEdit(key, value, revision));
  $("view-test").inert = true; // a tap between two questions must not land on a pattern
  try {
    await aid(outputs[index], ["output", index], save);
  } finally {
    $("view-test").inert = false;
    if (bridge.status.outputs.some((output) => output.name === name && output.override)) await giveBack(name);
  }
}

export function findOrder(name, level) {
  const title = "Colour order";
  return run(title, name, async (output, table, save) => {
    const count = output.order.length;
    let order = "";
    while (order.length < count) {
      await override({ pattern: "order", output: output.name, position: order.length + 1, level });
      const left = [..."rgbw".slice(0, count)].filter((letter) => !order.includes(letter));
      const choices = left.map((value) => ({ label: capital(COLOURS[value]), value, swatch: COLOURS[value] }));
      const question = `Step ${order.length + 1} of ${count}. What colour is "${output.name}" now?`;
      const seen = await ask(title, question, [...choices, { label: "Mixed or dark", value: "other" }]);
      if (seen === null) return;
      if (seen === "other") {
        const mixed = "Mixed colours mean that the strip has another number of colours than the chip in the patch.";
        return tell(title, `${mixed} If it is dark, check power, pin and chip, and the strip's direction.`);
      }
      order += seen;
    }
    const found = `The order is ${order.toUpperCase()}`;
    if (order === output.order) return tell(title, `${found}, as the patch has it already.`);
    if (await ask(title, `${found}; the patch has ${output.order.toUpperCase()}.`, saveAs("Save this order"))) {
      await save([...table, "order"], order);
    }
  });
}

/** Halves the range until one count is left. `least` pixels are known to exist. Null if cancelled. */
async function narrow(least, most, exists) {
  while (least < most) {
    const middle = Math.ceil((least + most) / 2);
    const answer = await exists(middle);
    if (answer === null) return null;
    if (answer === "yes") least = middle;
    else most = middle - 1;
  }
  return least;
}

/** What to edit instead, where the aid cannot set a segment's length by its `pixels`. */
function mendByHand(segment) {
  if (segment.map) return "It ends in a map, so edit that under Patch.";
  if (segment.width || segment.height) return "It ends in a panel, so edit its width and height under Patch.";
  return null;
}

export function findLength(name, level) {
  const title = "Length";
  return run(title, name, async (output, table, save) => {
    const segments = valueAt(draft.stored.document, table).segment;
    const byHand = mendByHand(segments.at(-1));
    const before = byHand ? 0 : output.pixels - Number(segments.at(-1).pixels);
    const pixelsKey = [...table, "segment", segments.length - 1, "pixels"];
    let patched = output.pixels;
    async function patch(total) {
      await save(pixelsKey, total - before);
      patched = total;
    }
    async function blinks(position) {
      await override({ pattern: "length", output: output.name, position, level });
      return ask(title, `Trying pixel ${position}. Is a pixel blinking on "${output.name}"?`, YES_NO);
    }
    /** Saves as many of the pixels as the patch takes, which a canvas's edge or the driver may limit. */
    async function lengthen(total) {
      const refusalOf = async (count) => (await draft.tryEdit(pixelsKey, count - before)).problems[0]?.message;
      const fits = async (count) => ((await refusalOf(count)) ? "no" : "yes");
      const most = (await refusalOf(total)) ? await narrow(patched, total - 1, fits) : total;
      if (most > patched) return patch(most);
      throw new Refusal(422, `The strip runs past pixel ${most}, and the patch cannot. ${await refusalOf(most + 1)}`);
    }
    async function measure(known) {
      const answer = await blinks(patched);
      if (answer !== "yes") return answer && narrow(known, patched - 1, blinks);
      const further = Math.min(MOST_PIXELS, Math.max(2 * patched, 100));
      const ifNot = `

If not, the patch is saved with up to ${further} pixels so as to look further, and put back if you cancel. \
Segments that follow on from this one move with it meanwhile.`;
      const question = `Is the blinking pixel the very last one?${byHand ? "" : ifNot}`;
      const isLast = patched === further ? "yes" : await ask(title, question, YES_NO);
      if (isLast !== "no") return isLast && patched;
      if (byHand) return tell(title, `"${output.name}" runs on past pixel ${patched}. ${byHand}`).then(() => null);
      const seen = patched;
      await lengthen(further);
      return measure(seen);
    }

    let wanted = output.pixels;
    try {
      const length = await measure(0);
      if (length === null) return;
      const found = `"${output.name}" has ${length} pixels`;
      if (length === 0) await tell(title, "No pixel lit. Check power, pin and chip, and the strip's direction.");
      else if (length <= before) await tell(title, `${found}, and ends before its last segment. Edit it under Patch.`);
      else if (length === wanted) await tell(title, `${found}, as the patch has it already.`);
      else if (byHand) await tell(title, `${found}; the patch has ${wanted}. ${byHand}`);
      else if (await ask(title, `${found}; the patch had ${wanted}.`, saveAs("Save this length"))) wanted = length;
    } finally {
      if (patched !== wanted) await patch(wanted);
    }
  });
}

// The Addresses view: the sheet that a console is patched from, and the downloads.

import { action, request } from "./api.js";
import { $, download, fill, note, table } from "./dom.js";
import { draft } from "./draft.js";

const span = (first, last) => (first === last ? (first ?? "") : `${first ?? "none"} to ${last ?? "none"}`);
const spanOf = (key) => (row) => span(row[`first_${key}`], row[`last_${key}`]);

function picture({ canvas, x, y, width, height }) {
  if (canvas === null) return height > 1 ? `${width} × ${height}` : "";
  return `${canvas}, ${width} × ${height}${x === null ? "" : ` at ${x}, ${y}`}`;
}

const COLUMNS = {
  Output: (row) => row.output,
  Segment: (row) => row.segment,
  Use: (row) => `${row.layout.toUpperCase()} ${row.use}`,
  Pixels: (row) => row.pixels || "",
  From: (row) => `universe ${row.first_universe}, slot ${row.first_slot}`,
  To: (row) => `universe ${row.last_universe}, slot ${row.last_slot}`,
  Picture: picture,
  sACN: spanOf("sacn_universe"),
  "Art-Net": spanOf("artnet_universe"),
  "Net:sub-net:universe": spanOf("artnet_address"),
  Channels: spanOf("channel"),
  "DDP offset": (row) => row.ddp_offset ?? "",
  Pin: (row) => (row.gpio === null ? "" : `GPIO ${row.gpio}, header pin ${row.header_pin}`),
};

/** Leaves out a column with nothing in it. */
function sheetTable(rows) {
  const headings = Object.keys(COLUMNS).filter((heading) => rows.some((row) => COLUMNS[heading](row) !== ""));
  return table(headings, rows.map((row) => headings.map((heading) => COLUMNS[heading](row))));
}

draft.addEventListener("change", () => {
  if (!draft.checked) return;
  const { report } = draft.checked;
  const isRunning = !draft.unsaved && draft.stored.running_text === null;
  fill($("sheet-notes"), [
    !report && note("bad", "The patch has errors, so it has no address sheet. Mend them under Patch."),
    report && !isRunning && note("", "This sheet is of the patch in the editor, which is not running yet."),
    ...(report?.warnings ?? []).map((text) => note("warn", text)),
  ]);
  $("sheet").hidden = !report;
  fill($("sheet"), [report && sheetTable(report.address_sheet)]);
});

for (const [id, path, name] of [
  ["get-csv", "api/sheet.csv", "address-sheet.csv"],
  ["get-qlcplus", "api/qlcplus.zip", "qlcplus.zip"],
]) {
  $(id).addEventListener("click", action(async () => download(name, await (await request("GET", path)).blob())));
}

// The Addresses view: the sheet that a console is patched from, and the downloads.

import { action, request } from "./api.js";
import { $, download, fill, note, table } from "./dom.js";
import { draft } from "./draft.js";

const HEADINGS = ["Output", "Segment", "Use", "Pixels", "From", "To", "Channels"];

const cells = (row) => [
  row.output,
  row.segment,
  `${row.layout.toUpperCase()} ${row.use}`,
  row.pixels || "",
  `universe ${row.first_universe}, slot ${row.first_slot}`,
  `universe ${row.last_universe}, slot ${row.last_slot}`,
  `${row.first_channel} to ${row.last_channel}`,
];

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
  fill($("sheet"), [report && table(HEADINGS, report.address_sheet.map(cells))]);
});

for (const [id, path, name] of [
  ["get-csv", "api/sheet.csv", "address-sheet.csv"],
  ["get-qlcplus", "api/qlcplus.zip", "qlcplus.zip"],
]) {
  $(id).addEventListener("click", action(async () => download(name, await (await request("GET", path)).blob())));
}

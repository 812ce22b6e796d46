// Saving, printing and trying the template. Whatever is refused is said in a dialog.
import { confirmed, showDialog } from "../shared/dialog.js";
import { byId, el, showBlob } from "../shared/dom.js";
import { say, sayError, sayReason } from "../shared/messages.js";
import { pickFile } from "./controls.js";
import { faultyFields, sayFault } from "./faults.js";
import { titleOf } from "./fields.js";
import { controlNamed } from "./panel.js";
import { refuse, working } from "./status.js";

/** @import {Draft} from "./draft.js" */
/** @import {Fault, Keys} from "./types.js" */

const AFFECTS_PRINTED_SHEETS = ["new_layout", "new_blank", "new_form"];

/** Selects the field, and puts the caret in the setting. @param {Draft} draft @param {Fault} fault */
export function pointAt(draft, fault) {
  draft.select(faultyFields(draft, fault).slice(-1));
  const control = controlNamed(byId("keys"), fault.key ?? "");
  control?.closest("details")?.setAttribute("open", "");
  control?.focus();
}

/** @param {Draft} draft @param {string} title @returns {(error: any) => Promise<void>} */
const explaining = (draft, title) => async (error) => {
  const isFault = error.problem === "template";
  await refuse(title, isFault ? sayFault(draft, error.details) : sayError(error));
  if (isFault) pointAt(draft, error.details);
};

/** @param {Draft} draft @param {boolean} agreed to what the change means for printed sheets */
export async function save(draft, agreed = false) {
  const write = async () => {
    const { revision } = await draft.ask("save", { opened: draft.setup.opened, revision: draft.revision, agreed });
    draft.markSaved(draft.values, revision);
    return say("designer.saved_in", { file: draft.setup.file });
  };
  await working(write, async (error) => {
    if (error.problem === "changed_elsewhere") return settleConflict(draft);
    if (!AFFECTS_PRINTED_SHEETS.includes(error.problem)) return explaining(draft, say("designer.not_saved"))(error);
    if (await confirmed(say("designer.printed_sheets"), say("designer.save_anyway"), sayError(error)))
      await save(draft, true);
  });
}

/** Neither this page's work nor the file's is lost, unless the person says so. @param {Draft} draft */
async function settleConflict(draft) {
  const answers = [
    { value: "", text: say("cancel") },
    { value: "copy", text: say("designer.save_copy"), className: "main" },
    { value: "reload", text: say("designer.reload"), className: "danger" },
  ];
  const answer = await showDialog({
    title: say("designer.not_saved"),
    content: [say("error.changed_elsewhere")],
    answers,
  });
  if (answer === "copy") {
    const copy = async () => say("designer.saved_in", await draft.ask("save-copy", { opened: draft.setup.opened }));
    await working(copy, explaining(draft, say("designer.not_saved")));
  } else if (answer === "reload") {
    draft.markSaved(draft.values, ""); // so that the browser does not ask again
    location.reload();
  }
}

/** Only what is saved is printed, or the device would not know the sheets. @param {Draft} draft */
export async function downloadPdf(draft) {
  if (!draft.isSaved || !draft.fields.length) {
    const answers = [
      { value: "save", text: say("designer.save_and_print"), className: "main" },
      { value: "", text: say("cancel") },
    ];
    if (!(await showDialog({ title: say("designer.save_first"), answers }))) return;
    await save(draft);
    if (!draft.isSaved || !draft.fields.length) return;
  }
  const download = async () => {
    const pdf = await draft.ask("pdf", { revision: draft.revision });
    el("a", { href: URL.createObjectURL(pdf), download: `${draft.values.id}.pdf` }).click();
  };
  await working(download, explaining(draft, say("designer.not_done")));
}

/** @param {Draft} draft */
export async function trySheet(draft) {
  const file = await pickFile();
  if (!file) return;
  const read = async () => void showReadings(draft, await draft.ask("try", file));
  await working(read, explaining(draft, say("designer.not_read")));
}

/** @param {Draft} draft @param {{fields: Record<string, Keys>, pictures: string[]}} trial */
function showReadings(draft, { fields, pictures }) {
  const rows = Object.entries(fields).map(([name, field]) => {
    const entry = draft.entries.find((it) => draft.pathOf(it) === name.replace(/\.\d+\./, "."));
    const title = `${entry ? titleOf(entry) : name} ${name.match(/\.(\d+)\./)?.[1] ?? ""}`.trim();
    const cells = [shown(field.value), field.status === "review" ? sayReason(field) : "✓"];
    return el(
      "tr",
      { className: field.status },
      el("th", { scope: "row" }, el("bdi", {}, title)),
      ...cells.map((text) => el("td", {}, el("bdi", {}, text))),
    );
  });
  const images = pictures.map((picture) => {
    const bytes = Uint8Array.from(atob(picture), (byte) => byte.charCodeAt(0));
    return showBlob(el("img", { alt: say("designer.as_read") }), new Blob([bytes]));
  });
  const content = [el("div", { id: "trial" }, el("table", {}, ...rows), el("div", {}, ...images))];
  return showDialog({ title: say("designer.as_read"), content, className: "wide" });
}

/** @param {unknown} value */
function shown(value) {
  if (typeof value === "boolean") return say(value ? "yes" : "no");
  return Array.isArray(value) ? value.join(" + ") : String(value ?? "—");
}

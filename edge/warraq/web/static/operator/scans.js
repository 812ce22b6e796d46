// Adding scans, and the pages that could not be read.
import { $, button, call, confirmed, el, say } from "../common.js";
import { guarded, localTime, show } from "./shell.js";

const POLL = 1000;
const NOT_SCANS = /(^|\/)\.|\.(db|ini|xml|txt|json|tmp)$/i; // what scanners and systems leave in a folder
let timer, listed;
let sending = "";

export async function showScans() {
  listed = null;
  await refresh();
  show("scans");
}

async function refresh() {
  const { files, file, sides, stored, repeated, unread } = await call("/v1/scans");
  const busy = files ? [`${say("files_waiting")} ${files} · `, el("bdi", {}, file), ` · ${say("sides_read")} ${sides} · `] : [];
  $("progress").replaceChildren(sending, ...busy, `${say("scans_stored")} ${stored}, ${say("scans_repeated")} ${repeated}`);
  if (listed !== (listed = JSON.stringify([unread, stored]))) {
    $("unread").replaceChildren(...(unread.length ? [el("h2", {}, say("could_not_read"))] : []), ...unread.map(entry));
    dispatchEvent(new Event("desk-changed"));
  }
  clearTimeout(timer);
  timer = setTimeout(() => $("scans").hidden || refresh().catch(() => {}), POLL);
}

function entry({ id, source, page, problem, cause, time, bytes }) {
  const dismiss = guarded(async () => {
    if (await confirmed(say("really_dismiss"), say("dismiss"))) await call(`/v1/scans/${id}`, { method: "DELETE" }).then(refresh);
  });
  const link = { className: "button", href: `/v1/scans/${id}`, ...(page ? { target: "_blank" } : { download: source.split("/").at(-1) }) };
  return el("div", { className: "entry review current" },
    el("span", {}, el("bdi", {}, source), page && ` (${say("page")} ${page})`, " · ", el("bdi", {}, localTime(time))),
    bytes ? el("a", link, say("look")) : el("span"), button(say("dismiss"), dismiss, "danger"), el("p", { className: "problem", dir: "auto" }, say(problem, cause)));
}

const send = guarded(async ({ target }) => {
  const nameOf = (file) => file.webkitRelativePath || file.name;
  const files = [...target.files].filter((file) => !target.webkitdirectory || !NOT_SCANS.test(nameOf(file)))
    .sort((a, b) => nameOf(a).localeCompare(nameOf(b), "en", { numeric: true }));
  try {
    for (const [at, file] of files.entries()) {
      sending = `${say("sending")} ${at + 1} ${say("of")} ${files.length} · `;
      await call(`/v1/scans?${new URLSearchParams({ name: nameOf(file) })}`, { body: file });
    }
  } finally {
    sending = target.value = "";
  }
  await refresh();
});

$("files").onchange = $("folder").onchange = send;
$("add-files").onclick = () => $("files").click();
$("add-folder").onclick = () => $("folder").click();

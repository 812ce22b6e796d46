// The office's list of its kiosks, which the server gives with those in trouble first.
import { byId, el, fill } from "../shared/dom.js";
import { language, offerLanguages, say, sayError } from "../shared/messages.js";
import { ask } from "./session.js";

/**
 * @typedef {object} Kiosk
 * @property {string} name
 * @property {string} device
 * @property {string[]} troubles
 * @property {string} heard
 * @property {number | null} waiting
 * @property {[number, number][]} missing
 * @property {number | null} free_mb
 * @property {string} camera
 * @property {string} version
 * @property {number | null} pack
 */

const COLUMNS = ["kiosk", "state", "heard", "waiting", "missing", "disk", "camera", "version", "pack"];
const REFRESH_EVERY = 10_000; // ms
const RANGES_SHOWN = 3;

/** @param {Kiosk} kiosk */
function row(kiosk) {
  const locale = `${language()}-u-nu-latn`;
  const heard =
    kiosk.heard && new Date(kiosk.heard).toLocaleString(locale, { dateStyle: "medium", timeStyle: "short" });
  const gigabytes = new Intl.NumberFormat(locale, { style: "unit", unit: "gigabyte", maximumFractionDigits: 1 });
  const ranges = kiosk.missing.map(([first, last]) => (first === last ? `${first}` : `${first}-${last}`));
  const missing = ranges.slice(0, RANGES_SHOWN).join(", ") + (ranges.length > RANGES_SHOWN ? ", …" : "");
  const disk = kiosk.free_mb === null ? "" : gigabytes.format(kiosk.free_mb / 1024);
  const troubles = kiosk.troubles.map((trouble) => el("li", {}, say(`fleet.trouble.${trouble}`)));
  const facts = [heard, kiosk.waiting, missing, disk, camera(kiosk), kiosk.version, kiosk.pack];
  return el(
    "tr",
    { className: troubles.length ? "review" : "" },
    el("th", { scope: "row", title: kiosk.device }, el("bdi", {}, kiosk.name || kiosk.device)),
    el("td", {}, troubles.length ? el("ul", {}, ...troubles) : say("fleet.well")),
    ...facts.map((fact) => el("td", {}, el("bdi", {}, String(fact ?? "") || "–"))),
  );
}

/** @param {Kiosk} kiosk */
function camera({ camera: state, troubles }) {
  if (troubles.includes("camera")) return say("fleet.camera_faulty");
  return state && say(state === "off" ? "fleet.camera_off" : "fleet.camera_ok");
}

/** @param {Kiosk[]} kiosks */
function table(kiosks) {
  if (!kiosks.length) return el("p", {}, say("fleet.none"));
  const headings = COLUMNS.map((column) => el("th", { scope: "col" }, say(`fleet.${column}`)));
  return el("table", {}, el("thead", {}, el("tr", {}, ...headings)), el("tbody", {}, ...kiosks.map(row)));
}

async function watch() {
  /** @type {Kiosk[] | null} */
  let kiosks = null;
  const draw = () => fill(byId("kiosks"), kiosks && table(kiosks));
  offerLanguages(byId("languages"), draw);
  for (;;) {
    try {
      ({ kiosks } = await ask("/v1/fleet"));
      fill(byId("problem"));
      draw();
    } catch (error) {
      fill(byId("problem"), sayError(error));
    }
    await new Promise((resolve) => setTimeout(resolve, REFRESH_EVERY));
  }
}

watch();

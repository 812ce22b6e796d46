// What the spot checks have measured, as a table with plots.
import { byId, el, fill, svg } from "../shared/dom.js";
import { say } from "../shared/messages.js";
import { formsOwn, labelOf } from "../values/text.js";

/** @import { Child } from "../shared/dom.js" */
/** @import { Layout } from "../values/types.js" */
/** @import { Desk } from "./desk.js" */

/**
 * These as records/accuracy.py gives them.
 * @typedef {{checked: number, interval: number[], wrong_share: number, accepted_share: number | null}} Part
 * @typedef {{form: string, field: string, risk: number, standing: string, setting?: number}} Verdict
 * @typedef {{checked: number, wrong: number, interval: number[]}} Unshown
 * @typedef {Part & Verdict & {months: Record<string, Part>, devices: Record<string, Part>, unshown?: Unshown}} Row
 */

const PLOT = { width: 230, height: 64, margin: 34, months: 12 };
const LEAST_RISK = 0.0001;
const HEADINGS = ["field", "accepted_share", "checked", "wrong_share", "by_month", "status"];

/** @param {number | null} share */
const percent = (share) => (share === null ? "—" : `${(100 * share).toFixed(1)}%`);

export class Accuracy {
  /** @param {Desk} desk */
  constructor(desk) {
    this.desk = desk;
  }

  async open() {
    /** @type {[{accuracy: Row[]}, {forms: {id: string, title: string, title_en: string, fields: (Layout & {name: string})[]}[]}]} */
    const [{ accuracy }, { forms }] = await Promise.all([this.desk.ask("/v1/accuracy"), this.desk.ask("/v1/forms")]);
    const tables = [...new Set(accuracy.map((row) => row.form))].map((id) => {
      const form = forms.find((each) => each.id === id);
      const own = accuracy.filter((row) => row.form === id);
      const lines = own.flatMap((row) =>
        linesOf(
          row,
          form?.fields.find(({ name }) => name === row.field.replace(".*.", ".1.")),
        ),
      );
      const head = el("tr", {}, ...HEADINGS.map((key) => el("th", {}, say(`operator.${key}`))));
      const caption = el("caption", {}, form ? formsOwn(form.title, form.title_en) : id);
      return el("div", { className: "wide-table", tabIndex: 0 }, el("table", {}, caption, head, ...lines));
    });
    const key = el("p", { className: "hint" }, say(tables.length ? "operator.plot_key" : "operator.no_records"));
    fill(byId("accuracy"), ...tables, key);
    await this.desk.navigation.flagAccuracy();
  }

  clear() {
    fill(byId("accuracy"));
  }
}

/**
 * @param {Row} row
 * @param {Layout | undefined} layout
 */
function linesOf(row, layout) {
  const name = !row.field ? say("operator.whole_form") : layout ? labelOf(layout).replace(" 1:", ":") : row.field;
  const splits = [row.months, row.devices].map((parts) => Object.entries(parts));
  const parts = splits.filter((split) => split.length > 1 || !row.field).flat();
  if (row.unshown?.checked) {
    const { checked, wrong, interval } = row.unshown;
    parts.push([say("operator.unshown"), { checked, interval, wrong_share: wrong / checked, accepted_share: null }]);
  }
  const whole = line(name, row, row.standing === "above" ? "review" : "", plot(row), standingOf(row));
  return [whole, ...parts.map(([key, part]) => line(key, part, "part", "", ""))];
}

/**
 * @param {string} name
 * @param {Part} part
 * @param {string} className
 * @param {Child[]} more
 */
function line(name, part, className, ...more) {
  const wrong = part.checked ? `${percent(part.wrong_share)} (${part.interval.map(percent).join(" – ")})` : "—";
  const cells = [
    el("bdi", {}, name),
    percent(part.accepted_share),
    String(part.checked),
    el("bdi", { dir: "ltr" }, wrong),
  ];
  return el("tr", { className }, ...[...cells, ...more].map((cell) => el("td", {}, cell)));
}

/** @param {Row} row */
function standingOf({ standing, setting }) {
  if (standing !== "above") return say(`operator.standing.${standing}`);
  const advice = say(setting ? "operator.would_meet" : "operator.none_meets");
  const code = el("code", { dir: "ltr" }, `risk = ${setting ?? LEAST_RISK}`);
  return el("strong", {}, `${say("operator.standing.above")} ${advice} `, code);
}

/**
 * The share wrong in each month, with its interval, against the risk.
 * @param {Row} row
 */
function plot({ months, risk }) {
  const { width, height, margin } = PLOT;
  const checked = Object.entries(months)
    .filter(([, month]) => month.checked)
    .slice(-PLOT.months);
  if (!checked.length) return "";
  const highs = checked.map(([, month]) => Math.min(month.interval[1], 0.2 + month.wrong_share));
  const top = Math.min(1, Math.max(2 * risk, ...highs));
  /** @param {number} share */
  const y = (share) => 6 + (height - 20) * (1 - Math.min(1, share / top));
  /** @param {number} at */
  const x = (at) => margin + ((at + 0.5) * (width - margin)) / checked.length;
  /** @param {number} at */
  const name = (at) =>
    svg("text", { x: Math.min(x(at), width - 22), y: height - 1, "text-anchor": "middle" }, checked[at][0]);
  return svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": say("operator.by_month") },
    svg("line", { class: "axis", x1: margin, x2: width, y1: y(0), y2: y(0) }),
    svg("line", { class: "risk", x1: margin, x2: width, y1: y(risk), y2: y(risk) }),
    svg("text", { y: y(top) + 4 }, `${Math.round(100 * top)}%`),
    svg("text", { y: y(0) + 4 }, "0%"),
    name(0),
    checked.length > 1 && name(checked.length - 1),
    ...checked.flatMap(([, { interval, wrong_share: wrong }], at) => [
      svg("line", { x1: x(at), x2: x(at), y1: y(interval[0]), y2: y(interval[1]) }),
      svg("circle", { cx: x(at), cy: y(wrong), r: 3.5 }),
    ]),
  );
}

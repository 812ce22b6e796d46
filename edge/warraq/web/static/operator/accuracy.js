// What the spot checks have measured, as a table with plots.
import { $, call, el, labelOf, say, svg } from "../common.js";
import { show } from "./shell.js";

const WIDTH = 230, HEIGHT = 64, MARGIN = 34;
const percent = (share) => (share === null ? "—" : `${(100 * share).toFixed(1)}%`);

// The share wrong in each month, with its interval, against the risk.
function plot({ months, risk }) {
  const checked = Object.entries(months).filter(([, month]) => month.checked).slice(-12);
  if (!checked.length) return "";
  const top = Math.min(1, Math.max(2 * risk, ...checked.map(([, month]) => Math.min(month.interval[1], 0.2 + month.wrong_share))));
  const y = (share) => 6 + (HEIGHT - 20) * (1 - Math.min(1, share / top)), x = (at) => MARGIN + ((at + 0.5) * (WIDTH - MARGIN)) / checked.length;
  const line = (x1, y1, x2, y2, stroke) => svg("line", { x1, y1, x2, y2, stroke, "stroke-width": 1.5 });
  const name = (at) => svg("text", { x: Math.min(x(at), WIDTH - 22), y: HEIGHT - 1, "text-anchor": "middle" }, checked[at][0]);
  return svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": say("by_month") },
    line(MARGIN, y(0), WIDTH, y(0), "#aaa"), line(MARGIN, y(risk), WIDTH, y(risk), "#c01818"),
    svg("text", { y: y(top) + 4 }, `${Math.round(100 * top)}%`), svg("text", { y: y(0) + 4 }, "0%"), name(0), checked.length > 1 ? name(checked.length - 1) : "",
    ...checked.flatMap(([, month], at) => [line(x(at), y(month.interval[0]), x(at), y(month.interval[1]), "#14584c"),
      svg("circle", { cx: x(at), cy: y(month.wrong_share), r: 3.5, fill: "#14584c" })]));
}

function figures(name, part, className, ...more) {
  const wrong = part.checked ? `${percent(part.wrong_share)} (${part.interval.map(percent).join(" – ")})` : "—";
  const cells = [el("bdi", {}, name), percent(part.accepted_share), part.checked, el("bdi", { dir: "ltr" }, wrong), ...more];
  return el("tr", { className }, ...cells.map((cell) => el("td", {}, cell)));
}

function standing(row) {
  if (row.standing !== "above") return say(`standing.${row.standing}`);
  return el("span", { className: "problem" }, `${say("standing.above")} ${say(row.setting ? "would_meet" : "none_meets")} `,
    el("code", { dir: "ltr" }, `risk = ${row.setting ?? 0.0001}`));
}

export async function showAccuracy() {
  const [{ accuracy }, { forms }] = await Promise.all([call("/v1/accuracy"), call("/v1/forms")]);
  const tables = [...new Set(accuracy.map((row) => row.form))].flatMap((id) => {
    const form = forms.find((each) => each.id === id);
    const rows = accuracy.filter((row) => row.form === id).flatMap((row) => {
      const layout = form?.fields.find((field) => field.name === row.field.replace(".*.", ".1."));
      const parts = ["months", "devices"].flatMap((by) => (Object.keys(row[by]).length > 1 || !row.field ? Object.entries(row[by]) : []));
      const name = !row.field ? say("whole_form") : layout ? labelOf(layout).replace(" 1:", ":") : row.field;
      return [figures(name, row, row.standing, plot(row), standing(row)), ...parts.map(([key, part]) => figures(key, part, "part", "", ""))];
    });
    const headings = ["field", "accepted_share", "checked", "wrong_share", "by_month", "status"].map((key) => el("th", {}, say(key)));
    return [el("h2", {}, form?.title ?? id), el("table", {}, el("tr", {}, ...headings), ...rows)];
  });
  $("accuracy").replaceChildren(...tables, el("p", { className: "hint" }, say(tables.length ? "plot_key" : "no_records")));
  show("accuracy");
}

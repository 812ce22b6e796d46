// What has been done to a record, in words.
import { el } from "../../shared/dom.js";
import { say } from "../../shared/messages.js";
import { labelOf, valueNode } from "../../values/text.js";
import { localTime } from "../desk.js";

/** @import { Change, StoredRecord } from "../../values/types.js" */

/** @param {string} who */
export const personName = (who) => (["visitor", "operator"].includes(who) ? say(`operator.by_${who}`) : who);

/** @param {string} stamp */
const when = (stamp) => el("bdi", {}, localTime(stamp));

/** @param {StoredRecord} record */
export function historyOf(record) {
  /** @param {Change} change */
  const line = ({ field, was, value, by, time, undone_by: undone, unreadable, overruled }) => {
    const layout = record.layout[field] ?? { label: field, kind: "text" };
    const notes = Object.entries({ undone, unreadable, overruled }).filter(([, isSo]) => isSo);
    const values = [el("del", {}, valueNode(was, layout)), " ", valueNode(value, layout)];
    const heading = [when(time), " · ", el("bdi", {}, personName(by)), ` · ${labelOf(layout)}: `];
    return el("li", {}, ...heading, ...values, ...notes.map(([note]) => ` (${say(`operator.${note}`)})`));
  };
  const stored = el("li", {}, when(record.created), ` · ${say("operator.stored")}`);
  return [stored, ...record.corrections.map(line)];
}

/**
 * What others have made of some fields since the record was opened.
 * @param {StoredRecord} record
 * @param {string[]} names
 */
export function changesSince(record, names) {
  return names.flatMap((name) => {
    const [layout, by] = [record.layout[name], record.corrections.findLast((change) => change.field === name)?.by];
    if (!layout) return [];
    const who = by && el("bdi", {}, ` (${personName(by)})`);
    return el("span", {}, ` · ${labelOf(layout)}: `, valueNode(record.fields[name].value, layout), who);
  });
}

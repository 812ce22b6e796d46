// The common rules as rows of "this, compared so, with that", to and from XLSForm expressions.

/** @typedef {{subject: string, test: string, operand: string}} Clause `subject` is ${name} or a dot */

const SUBJECT = String.raw`(\.|\$\{[^}]+\})`;
const OPERAND = String.raw`('[^']*'|"[^"]*"|-?[\d.]+|\$\{[^}]+\}|today\(\))`;

/** Tests that are not written as `subject test operand`. S and O stand for those two. @type {Record<string, string>} */
const SPELLED = {
  has: "selected(S, O)",
  lacks: "not(selected(S, O))",
  answered: "S != ''",
  unanswered: "S = ''",
};
export const COMPARISONS = ["=", "!=", "<", "<=", ">", ">="];
export const ARITHMETIC = ["+", "-", "*", "div"];

/** @param {string} test */
const spelling = (test) => SPELLED[test] ?? `S ${test} O`;

/** @param {string} test */
export const needsOperand = (test) => spelling(test).includes("O");

/** @param {Clause[]} clauses */
export const asExpression = (clauses) =>
  clauses
    .map(({ subject, test, operand }) => spelling(test).replace(/[SO]/g, (part) => (part === "S" ? subject : operand)))
    .join(" and ");

/**
 * @param {string} expression
 * @returns {Clause[] | null} null if it is more than these rows can show
 */
export function asClauses(expression) {
  const clauses = expression.trim() ? expression.trim().split(" and ").map(asClause) : [];
  return clauses.every((clause) => clause !== null) ? clauses : null;
}

/** @param {string} text */
function asClause(text) {
  for (const test of [...Object.keys(SPELLED), ...COMPARISONS, ...ARITHMETIC]) {
    const escaped = spelling(test)
      .replace(/[()*+]/g, "\\$&")
      .replaceAll(" ", " *");
    const match = text.match(`^${escaped.replace(/[SO]/g, (part) => (part === "S" ? SUBJECT : OPERAND))}$`);
    if (match) return { subject: match[1], test, operand: match[2] ?? "''" };
  }
  return null;
}

/** @param {string} text */
export const quoted = (text) => (text.includes("'") ? `"${text.replaceAll('"', "")}"` : `'${text}'`);

/** A number stays bare. @param {string} text */
export const asOperand = (text) => (/^-?(0|[1-9]\d*)(\.\d+)?$/.test(text) ? text : quoted(text));

/** @param {string} operand */
export const unquoted = (operand) => operand.replace(/^(['"])(.*)\1$/, "$2");

/** A shape such as 07########, in which # is any digit and @ any Latin capital, as a pattern. @param {string} shape */
export const asPattern = (shape) =>
  shape.replace(/#+|@+|[^\p{L}\p{N} ]/gu, (run) =>
    "#@".includes(run[0]) ? `[${run[0] === "#" ? "0-9" : "A-Z"}]{${run.length}}` : `\\${run}`,
  );

/** @param {string} pattern @returns {string | null} null if it is no such shape */
export function asShape(pattern) {
  const shape = pattern
    .replace(/\[(0-9|A-Z)\]\{(\d\d?)\}/g, (_, set, count) => (set === "0-9" ? "#" : "@").repeat(count))
    .replace(/\\(.)/g, "$1");
  return asPattern(shape) === pattern ? shape : null;
}

// The shapes that the designer's modules pass about. Lengths are millimetres from the top left of a page.

/** @typedef {number[]} Box x, y, width and height */

/**
 * The keys of a field, a column, a register or the form, as its TOML has them. Those that start with _ are not saved.
 * @typedef {Record<string, any>} Keys
 */

/**
 * @typedef {object} Place where the server has laid out a field, or one cell of a table
 * @property {string} name
 * @property {string} [column]
 * @property {number} [row]
 * @property {number} page
 * @property {Box} box
 * @property {Box[]} slots its cells, or its options
 */

/**
 * @typedef {object} Fault what is wrong with the template
 * @property {string} [fault] a code
 * @property {string} [key]
 * @property {string[]} [fields] names, with TABLE.COLUMN for a column
 * @property {number[]} [limits]
 */

/**
 * @typedef {object} Layout
 * @property {number[][]} sizes of each page
 * @property {Place[]} places
 * @property {Fault | null} fault
 * @property {string[]} columns of every register, as NAME.COLUMN
 */

/**
 * @typedef {object} Setup what the server gives once
 * @property {string} file
 * @property {Record<string, string[]>} keys of each kind
 * @property {Record<string, string[]>} choices papers, and each kind's check digits
 * @property {Keys} given a blank that was named on the command line
 * @property {Keys} values
 * @property {string} opened the file's text, to which each `_origin` refers
 * @property {string} revision
 */

export {};

// The shapes in which the service sends records: see records/types.py and forms/kinds/base.py.

/** @typedef {string | boolean | string[] | null} Value */
/** @typedef {number[] | null} Place x, y, width and height, in thousandths of a field's picture */

/**
 * @typedef {object} Layout
 * @property {string} label
 * @property {string} kind
 * @property {string} [label_en]
 * @property {{table: string, row: number, label?: string, label_en?: string}} [table]
 * @property {boolean} [listed]
 * @property {number} [decimals]
 * @property {string} [order]
 * @property {string[]} [options]
 * @property {string[]} [option_labels]
 * @property {string[]} [option_labels_en]
 * @property {boolean} [multiple]
 * @property {string} [constraint_message]
 * @property {string} [constraint_message_en]
 * @property {string} [register]
 */

/**
 * @typedef {object} Field
 * @property {Value} value
 * @property {string} status
 * @property {string} [text]
 * @property {string} [problem]
 * @property {string} [check]
 * @property {number[]} [doubtful]
 * @property {Place[]} [places]
 * @property {string[]} [alternatives]
 * @property {Value[]} [candidates]
 * @property {string} [checked_by]
 * @property {string} [typed_by]
 * @property {boolean} [unreadable]
 */

/**
 * @typedef {object} Change
 * @property {string} field
 * @property {Value} was
 * @property {Value} value
 * @property {string} by
 * @property {string} time
 * @property {string} [undone_by]
 * @property {boolean} [unreadable]
 * @property {boolean} [overruled]
 */

/**
 * @typedef {object} StoredRecord
 * @property {string} id
 * @property {string} form
 * @property {string} status
 * @property {string} created
 * @property {number} revision
 * @property {number} reference
 * @property {number} [number]
 * @property {string} [title]
 * @property {Record<string, Field>} fields
 * @property {Record<string, Layout>} layout
 * @property {Change[]} corrections
 * @property {string[]} [skipped]
 * @property {{size: number[], boxes: Record<string, number[]>}[]} [pages]
 */

/**
 * What every value widget can do.
 * @typedef {object} Control
 * @property {HTMLElement} node
 * @property {(HTMLInputElement | HTMLTextAreaElement)[]} boxes that a keypad may type into
 * @property {() => Value | undefined} read gives undefined while nothing is picked
 * @property {(value: Value) => void} write
 * @property {() => void} focus
 * @property {(key: string) => void} type does what that key would
 * @property {(step: number) => boolean} [goToDoubt] to the next or the one before; false if there is none
 */

export {};

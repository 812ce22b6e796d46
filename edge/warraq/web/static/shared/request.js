// Asking the server.

/** A request that failed. `problem` is the code that `sayError` translates; `details` is all that the server said. */
export class Refusal extends Error {
  /**
   * @param {number} status 0 if the server was not reached
   * @param {Record<string, any>} details
   */
  constructor(status, details) {
    super(details.error);
    this.status = status;
    this.details = details;
    /** @type {string} */
    this.problem = details.problem ?? `http_${status}`;
  }
}

/**
 * Resolves to the answer's JSON, or to a Blob of anything else, or to null if it has no body.
 * @param {string} path
 * @param {{method?: string, json?: unknown, body?: BodyInit, headers?: Record<string, string>}} options
 * @returns {Promise<any>}
 */
export async function request(path, { json, body = JSON.stringify(json), method, headers } = {}) {
  let response, content;
  try {
    // Against the origin, since fetch refuses an address that inherits a password from the page's own.
    response = await fetch(new URL(path, location.origin), {
      method: method ?? (body ? "POST" : "GET"),
      body,
      headers,
    });
    content = await response.blob();
  } catch {
    throw new Refusal(0, { problem: "offline" });
  }
  const isJson = content.type.includes("json") && content.size > 0;
  const answer = isJson ? JSON.parse(await content.text()) : content.size ? content : null;
  if (!response.ok) throw new Refusal(response.status, isJson ? answer : {});
  return answer;
}

// Calls the gateway, for the plant in the address and with the session's CSRF token.
import { plant, queryString } from "./address.js";

const ROLES = ["read", "order_entry", "planner", "admin"];
const LARGEST_PAGE = 10000;

let session = null;

/** A refusal with its problems, or a request that got no answer (status 0). */
export class Refusal extends Error {
  constructor(status, { detail, problems = [], problem_count: count = problems.length }) {
    super(detail);
    Object.assign(this, { status, problems, count });
  }
}

export const url = (path, params = {}) => `${path}?${queryString({ plant, ...params })}`;

async function call(method, path, params, body) {
  const headers = session?.csrf_token ? { "X-CSRF-Token": session.csrf_token } : {};
  if (body && !(body instanceof FormData)) {
    headers["Content-Type"] = "application/json";
    body = JSON.stringify(body);
  }
  const response = await fetch(url(path, params), { method, headers, body }).catch(() => {
    throw new Refusal(0, { detail: "The server cannot be reached." });
  });
  if (response.ok) return response;
  // The session has run out: loading the page again leads to the sign-in.
  if (response.status === 401 && session) location.reload();
  const unreadable = { detail: `The server answered with the status ${response.status}.` };
  throw new Refusal(response.status, await response.json().catch(() => unreadable));
}

async function json(...request) {
  const response = await call(...request);
  return response.status === 204 ? null : response.json();
}

export const get = (path, params) => json("GET", path, params);
export const post = (path, body, params) => json("POST", path, params, body);
export const put = (path, body, params) => json("PUT", path, params, body);
export const patch = (path, body) => json("PATCH", path, {}, body);
export const remove = (path, params) => json("DELETE", path, params);

/** The rows of all pages of a list. */
export async function everything(path, params = {}) {
  let rows = [];
  for (let offset = 0; offset != null; ) {
    const page = await get(path, { ...params, offset, limit: LARGEST_PAGE });
    rows = rows.concat(page.items);
    offset = page.next_offset;
  }
  return rows;
}

/** Saves the answer as a file. With a body, the request is a POST. */
export async function download(path, params, body) {
  const response = await call(body ? "POST" : "GET", path, params, body);
  const anchor = document.createElement("a");
  anchor.download = response.headers.get("Content-Disposition").match(/filename="(.*)"/)[1];
  anchor.href = URL.createObjectURL(await response.blob());
  anchor.click();
  setTimeout(() => URL.revokeObjectURL(anchor.href), 60000);
}

/** Who is signed in, or null. */
export async function resumeSession() {
  session = await get("v1/session").catch((error) => {
    if (error.status !== 401) throw error;
    return null;
  });
  return session;
}

export const may = (role) => ROLES.indexOf(session.role) >= ROLES.indexOf(role);

/** Browsers have `randomUUID` only on HTTPS and localhost. */
export function newEventId() {
  return `page-${[...crypto.getRandomValues(new Uint32Array(4))].map((n) => n.toString(36)).join("")}`;
}

/** Browsers drop a path's "." and "..", even escaped. The server trims the space from an id. */
export const segment = (id) => encodeURIComponent(/^\.\.?$/.test(id) ? `${id} ` : id);

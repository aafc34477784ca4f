// Follows the plan's status on the event feed, and tells the parts of the page when it changes.
import { get, url } from "./api.js";

const RETRY_MS = 2000;

/** `status` is null while the plant has no facts. */
export const plan = { status: null, connected: true };

const always = new Set();
const watchers = new Set();
let feed = null;
let retry = null;

export const watchAlways = (watcher) => always.add(watcher);

/** Until the user goes to another view, or `watcher` returns false. */
export const watch = (watcher) => watchers.add(watcher);
export const forgetWatchers = () => watchers.clear();

/** For changes that the feed does not announce, such as a note or a finished job. */
export function refresh() {
  for (const watcher of [...watchers]) if (watcher() === false) watchers.delete(watcher);
}

function announce(status, connected) {
  const changed = JSON.stringify(status) !== JSON.stringify(plan.status);
  const opened = Boolean(status?.items) !== Boolean(plan.status?.items);
  const returned = connected && !plan.connected;
  Object.assign(plan, { status, connected });
  for (const watcher of always) watcher();
  if (opened) dispatchEvent(new Event("plantopened"));
  if (changed || returned) refresh();
}

function stop() {
  clearTimeout(retry);
  feed?.close();
}

export async function follow() {
  try {
    announce(await get("v1/plan/status"), true);
  } catch (error) {
    if (error.status === 403) throw error;
    const noFacts = error.status === 404;
    announce(noFacts ? null : plan.status, noFacts);
    return later();
  }
  stop();
  feed = new EventSource(url("v1/events", { event: "plan_status" }));
  feed.addEventListener("plan_status", (event) => announce(JSON.parse(event.data), true));
  feed.onerror = later;
}

function later() {
  stop();
  retry = setTimeout(follow, RETRY_MS);
}

// A browser allows six connections to a host, so tabs in the background must give theirs up.
document.addEventListener("visibilitychange", () => {
  if (document.hidden) stop();
  else if (always.size) follow();
});

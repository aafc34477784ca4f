// Numbers, dates and the planner's words for the codes that the API uses.
const DAY_MS = 86400000;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const WEEKDAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");
const NUMBERS = Array.from(
  { length: 7 },
  (_, n) => new Intl.NumberFormat("en", { maximumFractionDigits: n }),
);

const WORDS = new Map([
  ["work_center", "Work centre"],
  ["eoq", "Economic order quantity"],
  ["min_max", "Minimum and maximum"],
  ["wagner_whitin", "Wagner-Whitin"],
  ["dependent", "Parent order"],
  ["resource_down", "Breakdown"],
  ["tables_changed", "Data changed"],
  ["day_rolled", "New day"],
  ["orders_placed", "Order placed"],
]);
const CAUSES = new Map([
  ["capacity", "Capacity of"],
  ["tool", "Tool"],
  ["crew", "Crew"],
  ["material", "Material"],
  ["lead_time", "Lead time of"],
  ["ramp", "Ramp of"],
  ["shipment", "Ships with"],
  ["rush", "Rush order"],
]);

/** A quantity of 0.004 must not read as none, so one under 1 keeps all its decimals. */
export function number(value, decimals = Math.abs(value) < 1 ? 6 : 2) {
  return value == null ? "" : NUMBERS[decimals].format(value).replace(/^-0$/, "0");
}
export const whole = (value) => number(value, 0);
export const percent = (value) => (value == null ? "" : `${whole(value)}%`);
/** The API says 999% for work in a period that has no hours. */
export const utilization = (value) => (value === 999 ? "No hours" : percent(value));
export const signed = (value) => (Math.round(value) > 0 ? "+" : "") + whole(value);
export const plural = (n, noun) => (n === 1 ? noun : `${noun}s`);
export const count = (n, noun) => `${whole(n)} ${plural(n, noun)}`;

const parse = (iso) => new Date(`${iso.slice(0, 10)}T00:00Z`);
export const shortDate = (iso) => `${Number(iso.slice(8, 10))} ${MONTHS[iso.slice(5, 7) - 1]}`;
export const date = (iso) => (iso ? `${shortDate(iso)} ${iso.slice(0, 4)}` : "");
export const month = (iso) => `${MONTHS[iso.slice(5, 7) - 1]} ${iso.slice(0, 4)}`;
export const weekday = (iso) => WEEKDAYS[parse(iso).getUTCDay()];
export const longDate = (iso) => `${weekday(iso)}, ${date(iso)}`;
export const daysBetween = (from, to) => (parse(to) - parse(from)) / DAY_MS;
export const addDays = (iso, n) => new Date(+parse(iso) + n * DAY_MS).toISOString().slice(0, 10);
export const weekStart = (iso) => addDays(iso, -((parse(iso).getUTCDay() + 6) % 7));
export const isDate = (text) => /^\d{4}-\d\d-\d\d$/.test(text) && !Number.isNaN(+parse(text));

/** A point in time, on the browser's clock. */
export function moment(timestamp) {
  if (!timestamp) return "";
  const at = new Date(timestamp);
  return `${at.getDate()} ${MONTHS[at.getMonth()]}, ${at.toTimeString().slice(0, 5)}`;
}

export function duration(minutes) {
  if (minutes < 60) return `${whole(minutes)} min`;
  return minutes < 48 * 60 ? `${number(minutes / 60, 1)} h` : `${number(minutes / 1440, 1)} days`;
}

export const sentence = (text) => (text ? text[0].toUpperCase() + text.slice(1) : "");
/** A service's message, with its dates written like all others on the page. */
export const message = (text) =>
  sentence(text).replace(/(?<=\s)\d{4}-\d\d-\d\d(?![\w-])/g, (iso) =>
    isDate(iso) ? date(iso).replaceAll(" ", "\u00a0") : iso,
  );
export const words = (code) => WORDS.get(code) ?? sentence(code?.replaceAll("_", " "));
export const choices = (...codes) => Object.fromEntries(codes.map((code) => [code, words(code)]));

export const causeParts = (code) => (code ?? "").match(/^([^:]*):?(.*)$/s).slice(1);

/** `capacity:PRESS` as "Capacity of PRESS". */
export function cause(code) {
  const [kind, subject] = causeParts(code);
  return subject ? `${CAUSES.get(kind) ?? words(kind)} ${subject}` : words(kind);
}

// What the phone keeps. Each tap is an item of its own, so two tabs never write over each other's.

const DAY = "street/1/day"; // site.js removes it at sign-out
const TAP = "street/1/tap/";

export const isPractice = new URLSearchParams(location.search).has("practice");

/** Practice keeps its items in this page alone, apart from the real ones. */
const items = isPractice ? {} : localStorage;

export function read(name) {
  try {
    return JSON.parse(items[name] ?? null);
  } catch {
    return null;
  }
}

/** Throws where the phone has no room. */
export function write(name, value) {
  items[name] = JSON.stringify(value);
}

/** The server's latest answer: { user, controller, controllers, day }. */
export const keptState = () => read(DAY);
export const keepState = (state) => write(DAY, state);

/** Every account's taps that the server has not stored, oldest first: { user, label, tap, refusal }. */
export function queue() {
  const entries = Object.keys(items).filter((name) => name.startsWith(TAP)).map(read);
  return entries.filter((entry) => entry?.tap).sort((a, b) => Date.parse(a.tap.at) - Date.parse(b.tap.at));
}

export const unsent = (user) => queue().filter((entry) => entry.user === user && !entry.refusal);
export const enqueue = (entry) => write(TAP + entry.tap.key, entry);
export const forget = (key) => delete items[TAP + key];

/** A random UUID. crypto.randomUUID is missing from pages served without HTTPS. */
export function newKey() {
  const digit = (base, range) => (base + (crypto.getRandomValues(new Uint8Array(1))[0] % range)).toString(16);
  return "xxxxxxxx-xxxx-4xxx-yxxx-xxxxxxxxxxxx".replace(/[xy]/g, (mark) => (mark === "x" ? digit(0, 16) : digit(8, 4)));
}

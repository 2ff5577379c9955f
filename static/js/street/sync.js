// Sends the queue and fetches the route. A tap leaves the queue only once the kept route shows it.

import * as clock from "./clock.js";
import { enqueue, forget, keepState, keptState, unsent } from "./store.js";

const BATCH = 100;
const PATIENCE = 20_000;
const addresses = document.body.dataset;

class SignedOut extends Error {}

export const csrfToken = () => document.cookie.match(/(?:^|; )csrftoken=([^;]*)/)?.[1] ?? "";

async function ask(address, options = {}) {
  const response = await fetch(address, { ...options, cache: "no-store", signal: AbortSignal.timeout?.(PATIENCE) });
  if (response.status === 401 || response.status === 403) throw new SignedOut();
  if (!response.ok) throw new Error(`${address}: ${response.status}`);
  return response.json();
}

async function fetchState() {
  const chosen = new URLSearchParams(location.search).get("controller");
  const asked = performance.now();
  const kept = keptState()?.day;
  const query = new URLSearchParams({
    ...(/^[1-9]\d{0,9}$/.test(chosen) && { controller: chosen }),
    ...(kept?.guide && { guide: kept.guide_key }),
  });
  const { now, ...state } = await ask(`${addresses.route}?${query}`);
  if (!Number.isFinite(now)) throw new Error("Something other than the server answered");
  // After a replan, the old guide still serves until the new one is made.
  if (state.day && kept?.date === state.day.date && !state.day.guide && kept.guide && keptState()?.user === state.user) {
    Object.assign(state.day, { guide: kept.guide, guide_key: kept.guide_key });
  }
  return { state, setClock: clock.setBy.bind(null, now, performance.now() - asked) };
}

/** The keys of those stored. A refused tap is kept with its reason, until the controller has read it. */
async function send(entries) {
  const stored = [];
  for (let first = 0; first < entries.length; first += BATCH) {
    const batch = entries.slice(first, first + BATCH);
    const { receipts } = await ask(addresses.taps, {
      method: "POST",
      headers: { "Content-Type": "application/json", "X-CSRFToken": csrfToken() },
      body: JSON.stringify({ sent_at: clock.sentAt(), taps: batch.map((entry) => entry.tap) }),
    });
    receipts.forEach(({ outcome, reason }, index) => {
      if (outcome === "stored") stored.push(batch[index].tap.key);
      if (outcome === "refused") enqueue({ ...batch[index], refusal: reason });
    });
  }
  return stored;
}

async function exchange() {
  const hadState = keptState() !== null;
  // Ask first who is signed in: only that account's taps may go.
  let answer = await fetchState();
  const entries = unsent(answer.state.user);
  const stored = await send(entries);
  if (entries.length) answer = await fetchState();
  if (hadState && keptState() === null) return; // another tab signed out meanwhile
  answer.setClock();
  keepState(answer.state);
  stored.forEach(forget);
}

/** Resolves to "online", "offline" or "signed-out". */
export async function synchronise() {
  if (!navigator.onLine) return "offline";
  try {
    await (navigator.locks ? navigator.locks.request("street", exchange) : exchange());
    return "online";
  } catch (error) {
    return error instanceof SignedOut ? "signed-out" : "offline";
  }
}

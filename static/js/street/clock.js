// The server's time, kept on a phone whose own clock may be wrong.

import { read, write } from "./store.js";

const CLOCK = "street/1/clock";
const NOISE = 2000;
const LONGEST_ROUND_TRIP = 10_000;

const kept = read(CLOCK);
let offset = kept?.offset ?? 0;
// A time before the last one seen means that the phone's clock was changed while the page was closed.
let checked = Boolean(kept?.checked) && Date.now() + offset > kept.latest - NOISE;
let latest = checked ? kept.latest : 0;
let startedAt = Date.now() - performance.now();

function keep() {
  write(CLOCK, { offset, checked, latest });
}

export function now() {
  // A jump back is the clock being set. A jump forward may only be the phone asleep, so it must stand.
  const jump = Date.now() - performance.now() - startedAt;
  if (jump < -NOISE) offset -= jump;
  startedAt += jump;
  return Math.round(Date.now() + offset);
}

export function setBy(serverTime, roundTrip) {
  const error = serverTime + Math.min(roundTrip, NOISE) / 2 - now();
  if (!checked || (Math.abs(error) > Math.max(NOISE, roundTrip) && roundTrip < LONGEST_ROUND_TRIP)) offset += error;
  checked = true;
  latest = Math.max(now(), Math.min(latest, now() + NOISE));
  keep();
}

/** The time of a tap. No two are the same, since their order decides what holds. */
export function stamp() {
  const time = now();
  latest = time <= latest && latest - time < NOISE ? latest + 1 : time;
  keep();
  return { at: new Date(latest).toISOString(), clock_checked: checked };
}

/** Now, as an unchecked tap would have it. The server takes the difference from its own clock. */
export const sentAt = () => new Date(now()).toISOString();

// The day as the controller knows it: what the server holds, with the unsent taps played on top.

const STAY_KINDS = ["start", "end", "skip"];
const NEW_BUS = { line: null, direction: -1, trip_id: "", trip_start: null, vehicle: "", note: "" };

export const secondsInto = (day, time) => Math.floor((time - Date.parse(day.starts_at)) / 1000);
export const isFinished = (visit) => visit.status === "made" || visit.status === "skipped";

/** The visits in order, each with the `legs` that lead to it, and the `wayBack` after the last. */
export function playDay(day, taps) {
  const visits = [];
  let legs = [];
  for (const step of day.steps) {
    if (step.kind !== "visit") {
      legs.push(step);
      continue;
    }
    const visit = day.visits.find(({ id }) => id === step.visit);
    visits.push({ ...playVisit(day, visit, taps.filter((tap) => tap.visit === visit.id)), legs });
    legs = [];
  }
  return { ...day, visits, wayBack: legs };
}

/** The visit under way, or else the first still to make after the last one made. One may be skipped in advance. */
export function currentVisit({ visits }) {
  const ahead = visits.slice(visits.findLastIndex(({ status }) => status === "made") + 1);
  return visits.find(({ status }) => status === "started") ?? ahead.find((visit) => !isFinished(visit));
}

function playVisit(day, visit, taps) {
  const undone = new Set(taps.filter(({ kind }) => kind === "undo").map(({ target }) => target));
  const stayTaps = new Map(visit.stay_taps.map((tap) => [tap.key, tap]));
  const buses = new Map(visit.buses.map((bus) => [bus.key, bus]));
  const whereabouts = new Map((visit.whereabouts ?? []).map((report) => [report.key, report]));
  for (const { key, kind, at, target, ...values } of taps) {
    const time = secondsInto(day, Date.parse(at));
    if (STAY_KINDS.includes(kind)) stayTaps.set(key, { key, kind, time });
    if ("stop" in values && kind !== "amend") whereabouts.set(key, { key, kind, time, ...values });
    if (kind === "bus") buses.set(key, { ...NEW_BUS, key, time, ...values });
    if (kind === "amend" && buses.has(target)) buses.set(target, { ...buses.get(target), ...values });
  }
  const live = (map) => [...map.values()].filter(({ key }) => !undone.has(key));
  const stay = stayOf(live(stayTaps), live(buses));
  const isAsStored = !visit.stay_taps.length && !taps.length && isFinished(visit);
  const nearby = (visit.nearby ?? []).flatMap((stop) => stop.expected.map((run) => ({ ...run, nearby: stop })));
  const expected = [...visit.expected, ...nearby].sort((a, b) => a.time - b.time);
  return { ...visit, ...stay, expected, buses: live(buses), whereabouts: live(whereabouts), ...(isAsStored && { status: visit.status }) };
}

/** As the server plays them. `lastTaps` are those to undo in order to go one state back. */
function stayOf(taps, buses) {
  let start = null;
  let end = null;
  let skipped = false;
  for (const tap of taps) {
    skipped = tap.kind === "skip";
    if (skipped) start = end = null;
    if (tap.kind === "start" && (start === null || tap.on_paper)) start = tap.time;
    if (tap.kind === "end" && (end === null || tap.on_paper)) end = tap.time;
  }
  if (!skipped) start ??= buses.length ? Math.min(...buses.map(({ time }) => time)) : end;
  const status = skipped ? "skipped" : start === null ? "planned" : end === null ? "started" : "made";
  const kind = { skipped: "skip", started: "start", made: "end" }[status];
  const lastTaps = taps.filter((tap) => tap.kind === kind);
  return { status, arrived: start, left: end, lastTaps: lastTaps.some((tap) => tap.on_paper) ? [] : lastTaps };
}

/** A row for each run due, then one for each further bus. A loop is due twice, so a bus takes the nearer. */
export function rowsOf(visit) {
  const rows = visit.expected.map((run) => ({ run }));
  for (const bus of visit.buses) {
    const apart = ({ run }) => Math.abs(run.time - bus.time);
    const free = rows.filter((row) => !row.bus && row.run.trip_id === bus.trip_id && row.run.trip_start === bus.trip_start);
    if (free.length) free.sort((a, b) => apart(a) - apart(b))[0].bus = bus;
    else rows.push({ bus });
  }
  return rows;
}

/** The line and headsign of a bus, where they are known. */
export function serviceOf(visit, bus) {
  const known = [...visit.expected.filter((run) => run.trip_id === bus.trip_id), ...visit.services];
  const ofLine = known.filter(({ line }) => line.id === bus.line);
  return ofLine.find(({ direction }) => direction === bus.direction) ?? (ofLine[0] && { ...ofLine[0], headsign: "" });
}

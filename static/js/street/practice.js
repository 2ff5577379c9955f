// A made-up route that begins a moment ago, for learning the page. Nothing of it is stored or sent.

const MINUTE = 60;

export function practiceState() {
  const midnight = new Date();
  midnight.setHours(0, 0, 0, 0);
  const start = MINUTE * Math.floor((Date.now() - midnight) / 1000 / MINUTE);
  const at = (minutes) => start + MINUTE * minutes;
  const place = (id, name, north, east) => ({ id, name, lat: 44.494 + north / 111_000, lon: 11.343 + east / 79_000 });
  const office = place(null, "", 0, 0);
  const market = place("market", gettext("Practice Market"), 120, 160);
  const station = place("station", gettext("Practice Station"), 1400, 100);
  const park = place("park", gettext("Practice Park"), 1500, -300);
  const lines = [
    { line: { id: "1", name: "1", colour: "#d7263d" }, direction: 0, headsign: station.name },
    { line: { id: "2", name: "2", colour: "#1b998b" }, direction: 1, headsign: park.name },
  ];
  const run = (line, minute) => ({ ...lines[line], trip_id: `${line}-${minute}`, trip_start: at(minute), time: at(minute), exact: true });
  const walk = (origin, target, from, to) => ({ kind: "walk", origin, target, start: at(from), end: at(to) });
  const ride = (origin, target, line, minute) => ({ ...walk(origin, target, minute, minute + 6), kind: "ride", run: run(line, minute) });
  const visit = (id, stop, from, to, lookFor = []) => ({
    ...{ id, stop_id: stop.id, stop_name: stop.name, lat: stop.lat, lon: stop.lon, start: at(from), end: at(to) },
    expected: [0, 1, 2, 3].map((number) => run(number % 2, Math.round(from + ((to - from) * number) / 4))),
    ...{ status: "planned", services: lines, stay_taps: [], buses: [], look_for: lookFor },
  });
  const complaint = { title: gettext("Did not stop"), look_for: gettext("See whether each bus stops for those who are waiting."), line: "2" };
  const visits = [visit(1, market, -8, -1), visit(2, station, 7, 22, [complaint]), visit(3, park, 28, 43)];
  const stay = ({ id, start: from, end }) => ({ kind: "visit", visit: id, start: from, end });
  const ways = [station, park, office].flatMap((goal) =>
    [market, station, park].flatMap((from) =>
      [8, 18, 28, 38, 48, 58].map((minute) => ({ origin: from.id, target: goal.id, legs: [ride(from, goal, 0, minute)] })),
    ),
  );
  const day = {
    date: new Date(midnight - 60_000 * midnight.getTimezoneOffset()).toISOString().slice(0, 10),
    starts_at: midnight.toISOString(),
    visits,
    steps: [
      ...[walk(office, market, -12, -8), stay(visits[0]), ride(market, station, 0, 0), stay(visits[1])],
      ...[walk(station, park, 22, 28), stay(visits[2]), ride(park, office, 1, 44)],
    ],
    guide: { ways, bearings: { market: 0, station: 270, park: 160 } },
  };
  return { user: "practice", controller: { id: 0, name: gettext("Practice") }, controllers: [], day };
}

// The share of runs against control hours: the measured points, and the curves fitted to them.

import { COLOURS, drawChart, pageData } from "../charts.js";
import { percent, shareAxis, token } from "./axes.js";

const SHAPES = ["circle", "triangle", "rect", "rectRot"];

const { points, curves, needed } = pageData("calibration-data");
const hours = Math.max(...points.ceiling.map((point) => point.x));
const highest = Math.max(...[...points.ceiling, ...points.nightly].map((point) => point.y));

const line = (label, data, borderColor, borderDash) => ({
  label,
  data,
  borderColor,
  borderDash,
  showLine: true,
  borderWidth: 2,
  pointRadius: 0,
  pointStyle: "line",
});
const dots = (label, data, borderColor, pointStyle) => ({ label, data, borderColor, pointStyle, radius: 5, clip: 8 });

const datasets = [
  dots(gettext("Nightly plans"), points.nightly, COLOURS[0], "circle"),
  line(gettext("Their curve"), curves.nightly, COLOURS[0]),
  ...SHAPES.map((shape, index) => ({
    ...dots(
      interpolate(ngettext("Ceiling, %s controller", "Ceiling, %s controllers", index + 1), [index + 1]),
      points.ceiling.filter((point) => point.controllers === index + 1),
      COLOURS[1],
      shape,
    ),
    backgroundColor: "#fff",
  })),
  line(gettext("The ceiling's curve"), curves.ceiling, COLOURS[1], [6, 4]),
];
if (needed < 2 * highest) {
  const level = [0, hours].map((x) => ({ x, y: needed }));
  datasets.push(line(gettext("What each line and hour needs"), level, token("--muted"), [2, 3]));
}

drawChart(document.getElementById("calibration-chart"), {
  type: "scatter",
  data: { datasets },
  options: {
    scales: {
      x: { min: 0, max: hours, title: { display: true, text: gettext("Control hours a day") }, ticks: { stepSize: 3 } },
      y: shareAxis(gettext("Share of runs"), { min: 0 }),
    },
    plugins: {
      legend: { labels: { usePointStyle: true, boxHeight: 8 } },
      tooltip: { callbacks: { label: ({ dataset, parsed }) => `${dataset.label}: ${percent(parsed.y)}` } },
    },
  },
});

// The charts of service quality. The page's tables hold the same figures.

import { COLOURS, drawChart, pageData } from "./charts.js";

const [TEAL, ORANGE, BLUE, , , , GREY] = COLOURS;
const language = document.documentElement.lang;
const percent = (share) => share.toLocaleString(language, { style: "percent", maximumFractionDigits: 1 });
const minutes = (value) => value.toLocaleString(language, { maximumFractionDigits: 2 });
const column = (rows, name) => rows.map((row) => row[name]);

function options(rows, text, { x = {}, y = {} }) {
  const label = ({ dataset, raw }) => raw === null ? "" : `${dataset.label}: ${[raw].flat().map(text).join("–")}`;
  const footer = ([{ dataIndex }]) => {
    const { sample } = rows[dataIndex];
    return sample === undefined ? "" : interpolate(gettext("Sample: %(sample)s"), { sample }, true);
  };
  return {
    interaction: { mode: "index", intersect: false },
    scales: { x: { grid: { display: false }, ...x }, y: { ...y, ticks: { callback: text, ...y.ticks } } },
    plugins: { legend: { labels: { usePointStyle: true } }, tooltip: { callbacks: { label, footer } } },
  };
}

function running(rows) {
  const points = { type: "line", showLine: false, clip: false };
  const datasets = [
    { ...points, label: pgettext("runs", "Seen"), data: column(rows, "value"), borderColor: TEAL, pointRadius: 4.5 },
    { ...points, label: gettext("Operator's claim"), data: column(rows, "claimed"), borderColor: ORANGE, pointStyle: "rectRot", pointRadius: 5 },
    {
      type: "line",
      label: gettext("Forecast"),
      data: column(rows, "predicted"),
      borderColor: GREY,
      borderDash: [5, 4],
      borderWidth: 1.5,
      pointStyle: "line",
      pointRadius: rows.length > 1 ? 0 : 30,
    },
    {
      label: gettext("95% interval"),
      data: rows.map(({ low, high }) => (low === null ? null : [low, high])),
      borderColor: `${TEAL}40`,
      borderRadius: 4,
      borderSkipped: false,
      maxBarThickness: 16,
    },
  ];
  return { datasets, options: options(rows, percent, { y: { beginAtZero: false, max: 1 } }) };
}

function bars(label, colour, text) {
  return (rows) => ({
    datasets: [{ label, data: column(rows, "value"), borderColor: colour, maxBarThickness: 28 }],
    options: options(rows, text, {}),
  });
}

function punctuality(rows) {
  const parts = [["on_time", gettext("On time"), TEAL], ["early", gettext("Early"), BLUE], ["late", gettext("Late"), ORANGE]];
  return {
    datasets: parts.map(([name, label, borderColor]) => ({ label, data: column(rows, name), borderColor, maxBarThickness: 28 })),
    options: options(rows, (count) => String(count), { x: { stacked: true }, y: { stacked: true, ticks: { precision: 0 } } }),
  };
}

const KINDS = {
  lines: running,
  months: running,
  punctuality,
  waits: bars(gettext("Excess wait, in minutes"), TEAL, minutes),
  passed: bars(gettext("Share of the buses seen"), ORANGE, percent),
};

const figures = pageData("quality-charts");
for (const canvas of document.querySelectorAll("canvas[data-chart]")) {
  const rows = figures[canvas.dataset.chart];
  const { datasets, options: settings } = KINDS[canvas.dataset.chart](rows);
  drawChart(canvas, { type: "bar", data: { labels: column(rows, "label"), datasets }, options: settings });
}

// The three charts of templates/contract/charts.html.

import { COLOURS, drawChart } from "../charts.js";
import { fineAxis, money, percent, shareAxis, token } from "./axes.js";
import { drawBalanceMap } from "./balance-map.js";

const box = document.querySelector("[data-charts]");
const { currency } = box.dataset;
let curveChart;

/** Runs made and misses reported against the reported fine, with a rule at the one in hand. */
export function drawCurve(curve, [reportedFine, hiddenFine]) {
  document.getElementById("curve-note").textContent = interpolate(
    gettext("With %s for a hidden miss. More buses run, until hiding every miss becomes cheaper than reporting."),
    [money(hiddenFine, currency)],
  );
  const series = (label, at) => ({ label, data: curve.map((row) => ({ x: row[0], y: row[at] })), clip: 4 });
  const rule = {
    label: money(reportedFine, currency),
    data: [0, 1].map((y) => ({ x: reportedFine, y })),
    borderColor: token("--muted"),
    borderDash: [4, 4],
    borderWidth: 1,
  };
  const datasets = [series(gettext("Runs made"), 1), series(gettext("Misses reported"), 2), rule];
  if (curveChart) {
    // Quicker than a new chart, and a slider may move again at any moment.
    datasets.forEach((dataset, index) => Object.assign(curveChart.data.datasets[index], dataset));
    Object.assign(curveChart.options.scales.x, { min: curve[0][0], max: hiddenFine });
    curveChart.update();
    return;
  }
  curveChart = drawChart(document.getElementById("curve-chart"), {
    type: "line",
    data: { datasets },
    options: {
      elements: { point: { radius: 0 }, line: { borderWidth: 2 } },
      interaction: { mode: "nearest", intersect: false },
      scales: {
        x: fineAxis(gettext("Fine for a reported miss"), currency, [curve[0][0], hiddenFine]),
        y: shareAxis("", { min: 0, max: 1 }),
      },
      plugins: {
        tooltip: {
          callbacks: {
            title: ([item]) => money(item.parsed.x, currency),
            label: (item) => `${item.dataset.label}: ${percent(item.parsed.y)}`,
          },
        },
      },
    },
  });
}

function drawSensitivity(rows, answer) {
  const size = (row) => Math.max(...row[answer].map(Math.abs));
  const sorted = [...rows].sort((a, b) => size(b) - size(a));
  const signed = (share) => percent(share, { signDisplay: "exceptZero", maximumFractionDigits: 1 });
  const bars = (label, at) => ({ label, data: sorted.map((row) => row[answer][at]), borderColor: COLOURS[2 - at] });
  const canvas = document.getElementById("sensitivity-chart");
  canvas.ariaLabel = sorted.map((row) => `${row.label}: ${row[answer].map(signed).join(", ")}`).join("; ");
  drawChart(canvas, {
    type: "bar",
    data: {
      labels: sorted.map((row) => row.label),
      datasets: [bars(gettext("If it is lower"), 0), bars(gettext("If it is higher"), 1)],
    },
    options: {
      indexAxis: "y",
      scales: { x: { stacked: true, ticks: { callback: signed } }, y: { stacked: true, grid: { display: false } } },
      plugins: { tooltip: { callbacks: { label: (item) => `${item.dataset.label}: ${signed(item.parsed.x)}` } } },
    },
  });
}

/** Draws the map and the sensitivity, and returns the server's answer for whoever draws the curve. */
export async function drawCharts() {
  const data = await (await fetch(box.dataset.charts)).json();
  await document.fonts.ready;
  drawBalanceMap(document.getElementById("map-chart"), data.map, currency);
  box.querySelectorAll("[data-band]").forEach((label, band) => (label.textContent = data.map.bands[band]));
  const answer = document.getElementById("sensitivity-of");
  answer.addEventListener("change", () => drawSensitivity(data.sensitivity, answer.value));
  drawSensitivity(data.sensitivity, answer.value);
  return data;
}

// The page for the board, and its one chart.

import { COLOURS, drawChart, pageData } from "../charts.js";

// A canvas keeps its size on screen unless it is told that the paper is narrower.
const refit = () => Object.values(window.Chart.instances).forEach((chart) => chart.resize());
window.matchMedia("print").addEventListener("change", refit);
window.addEventListener("beforeprint", refit);

const options = pageData("board-chart-data");
const bars = (label, key, borderColor) => ({ label, borderColor, data: options.map((option) => option[key]) });

await document.fonts.ready;
drawChart(document.getElementById("board-chart"), {
  type: "bar",
  data: {
    labels: options.map((option) => option.name),
    datasets: [bars(gettext("Reported"), "reported", COLOURS[2]), bars(gettext("Hidden"), "hidden", COLOURS[1])],
  },
  options: {
    indexAxis: "y",
    devicePixelRatio: 3, // sharp on paper
    maxBarThickness: 32,
    scales: { x: { stacked: true, ticks: { maxTicksLimit: 7 } }, y: { stacked: true, grid: { display: false } } },
    plugins: { legend: { position: "right" } },
  },
});

// The best prize and the proved ceiling, closing in on each other while the plan was solved.

import { drawChart, pageData } from "./charts.js";

const { prizes, bounds } = pageData("proof-trace");

/** The first values lie far off, and would flatten the part that matters. */
function closeUp() {
  const best = prizes.at(-1).y;
  const ceiling = bounds.at(-1)?.y ?? best;
  const margin = Math.max(2 * (ceiling - best), 0.02 * best, 2);
  const step = 10 ** Math.floor(Math.log10(margin));
  return {
    min: Math.max(0, Math.floor((best - margin) / step) * step),
    max: Math.ceil((ceiling + (bounds.length ? margin : margin / 4)) / step) * step,
  };
}

const datasets = [{ label: gettext("Best prize found"), data: prizes }];
if (bounds.length) datasets.push({ label: gettext("Proved ceiling"), data: bounds, borderDash: [6, 3] });

drawChart(document.getElementById("proof-chart"), {
  type: "line",
  data: { datasets },
  options: {
    datasets: { line: { stepped: true, pointRadius: 0, borderWidth: 2 } },
    interaction: { mode: "nearest", intersect: false },
    scales: {
      x: {
        type: "linear",
        min: 0,
        max: prizes.at(-1).x,
        ticks: { maxTicksLimit: 7, includeBounds: false },
        title: { display: true, text: gettext("Seconds of solving") },
      },
      y: { ...closeUp(), ticks: { maxTicksLimit: 6, precision: 0, includeBounds: false } },
    },
  },
});

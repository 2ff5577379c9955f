// Charts in the house style. A page includes parts/chart_head.html, and puts each labelled canvas in a .chart box.

export const COLOURS = ["#0f766e", "#c2410c", "#0b63c5", "#7e22ce", "#a16207", "#be185d", "#566574"];

const token = (name) => getComputedStyle(document.documentElement).getPropertyValue(name).trim();

// A canvas is not redrawn when a font arrives.
document.fonts.addEventListener("loadingdone", () => {
  for (const chart of Object.values(window.Chart?.instances ?? {})) chart.update();
});

/** What the template put in the page with Django's json_script. */
export function pageData(id) {
  return JSON.parse(document.getElementById(id).textContent);
}

/** A dashed edge round a filled key looks like a blot, so a dashed line's key is left hollow. */
function legendKeys(chart) {
  const keys = window.Chart.defaults.plugins.legend.labels.generateLabels(chart);
  return keys.map((key) => (key.lineDash?.length ? { ...key, fillStyle: "transparent", lineDash: [2, 2], lineWidth: 2 } : key));
}

/** Draws a Chart.js configuration. A dataset without colours takes the next house colour. */
export function drawChart(canvas, config) {
  const { Chart } = window;
  Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
  Chart.defaults.color = token("--muted");
  Chart.defaults.borderColor = token("--border");
  Chart.defaults.animation = false;
  Chart.defaults.maintainAspectRatio = false;
  Chart.defaults.locale = document.documentElement.lang;
  Chart.defaults.plugins.legend.position = "bottom";
  Chart.defaults.plugins.legend.labels.boxWidth = 12;
  const plugins = ((config.options ??= {}).plugins ??= {});
  plugins.legend = { ...plugins.legend, labels: { generateLabels: legendKeys, ...plugins.legend?.labels } };
  config.data.datasets.forEach((dataset, index) => {
    dataset.borderColor ??= COLOURS[index % COLOURS.length];
    dataset.backgroundColor ??= dataset.borderColor;
  });
  Chart.getChart(canvas)?.destroy();
  return new Chart(canvas, config);
}

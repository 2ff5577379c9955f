// Charts in the house style. A page includes parts/chart_head.html, and puts each labelled canvas in a .chart box.

export const COLOURS = ["#0f766e", "#c2410c", "#0b63c5", "#7e22ce", "#a16207", "#be185d", "#566574"];

const token = (name) => getComputedStyle(document.documentElement).getPropertyValue(name).trim();

/** What the template put in the page with Django's json_script. */
export function pageData(id) {
  return JSON.parse(document.getElementById(id).textContent);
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
  config.data.datasets.forEach((dataset, index) => {
    dataset.borderColor ??= COLOURS[index % COLOURS.length];
    dataset.backgroundColor ??= dataset.borderColor;
  });
  Chart.getChart(canvas)?.destroy();
  return new Chart(canvas, config);
}

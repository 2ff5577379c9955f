// The coverage page: stops coloured by days since covered, and the trend.

import { drawChart, pageData } from "./charts.js";
import { boundsOf, canvas, sizeByZoom } from "./features.js";
import { addNetwork, createMap, fit, link, popup, text } from "./map.js";

const FEW_DAYS = 14;

function sinceCovered(days) {
  if (days === null) return gettext("Never covered");
  if (days === 0) return gettext("Covered that day");
  return interpolate(ngettext("Not covered for %(days)s day", "Not covered for %(days)s days", days), { days }, true);
}

function marker({ name, at, url, days, visited }, fillColor) {
  const visit = visited && interpolate(gettext("Last visited on %(date)s"), { date: visited }, true);
  return L.circleMarker(at, { radius: 6, weight: 0.8, color: "#fff", fillColor, fillOpacity: 1 })
    .bindTooltip(() => text(name), { direction: "top" })
    .bindPopup(() => popup(link(name, url), sinceCovered(days), visit));
}

async function drawMap(element, stops) {
  const map = createMap(element, { renderer: canvas() });
  const bands = [...document.querySelectorAll("[data-band]")].map((box) => {
    const colour = getComputedStyle(box).getPropertyValue("--band");
    const own = stops.filter(({ band }) => band === Number(box.dataset.band));
    return { box, layer: L.layerGroup(own.map((stop) => marker(stop, colour))) };
  });
  // All are added again, in order, so that the most neglected stay on top.
  const show = () => {
    for (const { layer } of bands) layer.remove();
    const shown = bands.filter(({ box }) => box.checked).map(({ layer }) => layer.addTo(map));
    element.dataset.drawn = shown.flatMap((layer) => layer.getLayers()).length;
  };
  const markers = bands.flatMap(({ layer }) => layer.getLayers());
  if (markers.length) fit(map, boundsOf(markers));
  sizeByZoom(map, markers);
  for (const { box } of bands) box.addEventListener("change", show);
  show();
  await addNetwork(map);
}

function drawTrend(element, { dates, stops, lines }) {
  const year = dates.length > 200 ? "2-digit" : undefined;
  const day = new Intl.DateTimeFormat(document.documentElement.lang, { day: "numeric", month: "short", year, timeZone: "UTC" });
  const pointRadius = dates.length > FEW_DAYS ? 0 : 3;
  drawChart(element, {
    type: "line",
    data: {
      labels: dates.map((date) => day.format(new Date(date))),
      datasets: [
        { label: gettext("Stops covered"), data: stops, pointRadius, clip: false },
        { label: gettext("Frequent lines checked"), data: lines, pointRadius, clip: false, borderWidth: 1.5 },
      ].filter(({ data }) => data.length),
    },
    options: {
      interaction: { mode: "index", intersect: false },
      scales: {
        x: { grid: { display: false }, ticks: { maxTicksLimit: 10, maxRotation: 0, autoSkipPadding: 16 } },
        y: { min: 0, max: 1, ticks: { stepSize: 0.25, format: { style: "percent", minimumFractionDigits: 0, maximumFractionDigits: 1 } } },
      },
    },
  });
}

const trend = document.getElementById("trend");
if (trend) drawTrend(trend, pageData("trend-data"));
await drawMap(document.getElementById("map"), pageData("stops"));

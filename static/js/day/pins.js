// Pins and bans on the day's map. A planner sets them from any stop's pop-up, without leaving the page.

import { isStop, pageData, sizeByZoom } from "../features.js";
import { fetchJson, popup, text } from "../map.js";

const STOP_STYLE = { radius: 4.5, weight: 1.5, color: "#12263a", fillColor: "#fff", fillOpacity: 1, className: "any-stop" };

export class Pins {
  /** `tools` is there for planners alone. Other staff only see the marks. */
  constructor(map, tools) {
    this.map = map;
    this.tools = tools;
    this.marks = L.layerGroup().addTo(map);
    this.show(pageData("pins"));
    tools?.querySelector("button").addEventListener("click", ({ currentTarget }) => this.toggleStops(currentTarget));
  }

  show(pins) {
    this.byStop = new Map(pins.map((pin) => [pin.id, pin]));
    this.marks.clearLayers();
    for (const pin of pins) {
      const html = document.getElementById(`${pin.kind}-icon`).content.firstElementChild.cloneNode(true);
      const icon = L.divIcon({ className: `pin-marker pin-marker-${pin.kind}`, html, iconSize: [22, 22], iconAnchor: [-4, 26] });
      const state = pin.kind === "pin" ? gettext("Pinned") : gettext("Banned");
      const until = pin.until && interpolate(gettext("Until %(date)s"), { date: pin.until }, true);
      L.marker(pin.at, { icon, title: `${state}: ${pin.name}`, zIndexOffset: 500 })
        .bindPopup(() => popup(pin.name, state, pin.timing || null, until, this.buttons(pin.id, pin)))
        .addTo(this.marks);
    }
  }

  async toggleStops(button) {
    const on = button.getAttribute("aria-pressed") !== "true";
    button.setAttribute("aria-pressed", on);
    this.stops ??= this.drawStops();
    try {
      const stops = await this.stops;
      button.getAttribute("aria-pressed") === "true" ? stops.addTo(this.map) : stops.remove();
    } catch (error) {
      this.stops = null; // the next press tries again
      button.setAttribute("aria-pressed", false);
      throw error;
    }
  }

  async drawStops() {
    const { features } = await fetchJson(this.tools.dataset.stops);
    // Above the routes, since most stops lie on one, and beneath the visits.
    (this.map.getPane("stops") ?? this.map.createPane("stops")).style.zIndex = 450;
    const renderer = L.svg({ pane: "stops" });
    const dots = features.filter(isStop).map(({ geometry, properties: { id, name, code } }) =>
      L.circleMarker(L.GeoJSON.coordsToLatLng(geometry.coordinates), { ...STOP_STYLE, renderer })
        .bindTooltip(() => text(name), { direction: "top" })
        .bindPopup(() => popup(name, code || id, this.buttons(id)))
        .on("add", ({ target }) => (target.getElement().dataset.stop = id)),
    );
    sizeByZoom(this.map, dots);
    return L.layerGroup(dots);
  }

  /** What a planner can do to a stop, for its pop-up. Nothing for anyone else. */
  buttons(stop, pin = this.byStop.get(stop)) {
    if (!this.tools) return null;
    const row = text([], "span", "pin-buttons");
    const add = (label, url, fields) => {
      const button = Object.assign(text(label, "button", "button button-small"), { type: "button" });
      button.addEventListener("click", () => this.send(url, fields, row));
      row.append(button);
    };
    if (pin) add(pin.kind === "pin" ? gettext("Unpin") : gettext("Lift the ban"), pin.remove, {});
    if (pin?.kind !== "pin") add(gettext("Pin this stop"), this.tools.dataset.url, { pin: stop });
    if (pin?.kind !== "ban") add(gettext("Ban this stop"), this.tools.dataset.url, { ban: stop });
    return row;
  }

  async send(url, fields, row) {
    const body = new URLSearchParams({ ...fields, csrfmiddlewaretoken: this.tools.querySelector("input").value });
    try {
      const response = await fetch(url, { method: "POST", body, headers: { Accept: "application/json" } });
      if (!response.ok) throw new Error(`${url} answered ${response.status}`);
      const { pins } = await response.json();
      this.map.closePopup();
      this.show(pins);
    } catch {
      row.replaceChildren(Object.assign(text(gettext("That was not saved. Reload the page and try again.")), { role: "alert" }));
      return;
    }
    for (const element of document.querySelectorAll("[data-outdated], [data-pins-changed]")) element.hidden = false;
    this.map.invalidateSize({ pan: false });
  }
}

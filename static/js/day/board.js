// Ties the map to the timelines: what is pointed at or chosen in one shows in the other.

import { addNetwork, createMap, fetchJson, fit, officeMarker, popup } from "../map.js";
import { drawNearby, drawStep, isSmallScreen } from "./drawing.js";
import { Pins } from "./pins.js";
import { spread } from "./spread.js";

const CLOSE_ZOOM = 14;

export async function showBoard(element) {
  const container = element.querySelector(".map");
  let features;
  try {
    ({ features } = await fetchJson(container.dataset.routes));
  } catch (error) {
    element.querySelector("[data-map-error]").hidden = false;
    throw error;
  }
  new Board(element, createMap(container), features);
}

class Board {
  /** Each step's row, with its layers and the timeline that it belongs to. */
  steps = new Map();

  constructor(element, map, features) {
    this.element = element;
    this.map = map;
    if (element.querySelector("#pins")) this.pins = new Pins(map, element.querySelector(".pin-tools"));
    for (const feature of features) {
      if (feature.properties.kind === "office") this.addOffice(feature);
      else if (feature.properties.kind !== "nearby") this.addStep(feature);
    }
    for (const feature of features) if (feature.properties.kind === "nearby") this.addNearby(feature);
    for (const button of element.querySelectorAll("[data-pick]")) {
      button.addEventListener("click", () => this.pick(button.dataset.pick));
    }
    element.querySelector(".timelines").addEventListener("keydown", (event) => this.moveByKey(event));
    this.pick("");
    map.on("zoomend", () => this.spreadVisits());
    addNetwork(map);

    // Paper has another shape than the screen.
    window.matchMedia("print").addEventListener("change", () => {
      map.invalidateSize();
      this.frame();
    });
  }

  addOffice({ geometry }) {
    this.office = officeMarker(L.GeoJSON.coordsToLatLng(geometry.coordinates), { zIndexOffset: -1000 });
    this.office.bindPopup(popup(gettext("Office"), gettext("Every route ends here."))).addTo(this.map);
  }

  rowOf({ properties }) {
    const step = properties.kind === "break" ? `break-${properties.break}` : properties.step;
    return this.element.querySelector(`[data-route="${properties.route}"] [data-step="${step}"]`);
  }

  addNearby(feature) {
    const step = this.steps.get(this.rowOf(feature));
    step.layers.unshift(drawNearby(feature, step.row).on("click", () => step.shape.openPopup()));
  }

  addStep(feature) {
    const row = this.rowOf(feature);
    if (!row) return; // a break in a shift that has no steps
    const timeline = row.closest(".timeline");
    const layers = drawStep(feature, row);
    const step = { timeline, row, layers, shape: layers.at(-1) };
    this.steps.set(row, step);

    const { kind, stop } = feature.properties;
    const content = () => describe(step, kind === "visit" ? this.pins?.buttons(stop) : null);
    step.shape.bindPopup(content, { maxWidth: isSmallScreen() ? 220 : 300, autoPanPaddingTopLeft: [50, 6] });
    step.shape.on({
      mouseover: () => this.light(step, true),
      mouseout: () => this.light(step, false),
      popupopen: () => this.choose(step),
      popupclose: () => this.choose(null),
    });
    for (const type of ["mouseenter", "focusin"]) row.addEventListener(type, () => this.light(step, true));
    for (const type of ["mouseleave", "focusout"]) row.addEventListener(type, () => this.light(step, false));
    row.addEventListener("click", ({ target }) => {
      if (!target.closest("details.runs-due, a, form")) this.goTo(step);
    });
  }

  /** Shows one route alone, or all of them for "". */
  pick(route) {
    this.map.closePopup();
    for (const button of this.element.querySelectorAll("[data-pick]")) {
      button.setAttribute("aria-pressed", button.dataset.pick === route);
    }
    for (const timeline of this.element.querySelectorAll(".timeline")) {
      timeline.hidden = route !== "" && timeline.dataset.route !== route;
      timeline.open = !timeline.hidden && (route !== "" || !("folded" in timeline.dataset));
    }
    this.frame();
    for (const { timeline, layers } of this.steps.values()) {
      for (const layer of layers) timeline.hidden ? layer.remove() : layer.addTo(this.map);
    }
    this.spreadVisits();
  }

  spreadVisits() {
    const shapes = [...this.steps.values()].map((step) => step.shape);
    const visits = shapes.filter((shape) => shape instanceof L.Marker && this.map.hasLayer(shape));
    spread(this.map, visits, this.office);
  }

  frame() {
    const bounds = boundsOf(this.office);
    for (const { timeline, shape } of this.steps.values()) if (!timeline.hidden) bounds.extend(boundsOf(shape));
    const clearOfButtons = { paddingTopLeft: [36, 56], paddingBottomRight: [36, 76] };
    fit(this.map, bounds, isSmallScreen() ? { padding: [16, 16] } : clearOfButtons);
  }

  light(step, on) {
    const lit = on || step === this.chosen;
    step.row.classList.toggle("is-lit", lit);
    mark(step, "is-lit", lit);
  }

  /** Marks the step whose pop-up is open, and fades the other routes. */
  choose(step) {
    const before = this.chosen;
    this.chosen = step;
    before?.row.removeAttribute("aria-current");
    if (before) this.light(before, false);
    for (const other of this.steps.values()) mark(other, "is-dimmed", step !== null && other.timeline !== step.timeline);
    if (!step) return;
    this.light(step, true);
    step.row.setAttribute("aria-current", "step");
    step.timeline.open = true;
    step.row.scrollIntoView({ block: "nearest" });
  }

  goTo({ shape }) {
    const bounds = boundsOf(shape);
    // A step that is already in sight keeps the view, unless it is too small to make out.
    const span = this.map.project(bounds.getSouthWest()).distanceTo(this.map.project(bounds.getNorthEast()));
    const tooSmall = isSmallScreen() || (shape instanceof L.Polyline && span < 20);
    if (tooSmall) fit(this.map, bounds, { maxZoom: Math.max(CLOSE_ZOOM, this.map.getZoom()) });
    else if (!this.map.getBounds().contains(bounds)) fit(this.map, bounds, { maxZoom: this.map.getZoom() });
    shape.openPopup();
  }

  /** The up and down arrows go along a route, and Escape lets go of the step. */
  moveByKey(event) {
    if (event.key === "Escape") this.map.closePopup();
    if (!event.target.matches(".step-title")) return;
    const row = event.target.closest(".step");
    const next = this.steps.get({ ArrowDown: row.nextElementSibling, ArrowUp: row.previousElementSibling }[event.key]);
    if (!next) return;
    event.preventDefault();
    next.row.querySelector(".step-title").focus();
    this.goTo(next);
  }
}

function boundsOf(shape) {
  return shape.getBounds?.() ?? L.latLngBounds([shape.getLatLng()]);
}

function mark({ layers }, className, on) {
  for (const layer of layers) layer.getElement()?.classList.toggle(className, on);
}

/** A pop-up repeats the timeline's own words, which the server has translated and escaped. */
function describe({ timeline, row }, buttons) {
  const copy = (element) => [...element.cloneNode(true).childNodes];
  const details = [...row.querySelectorAll(".step-body > p")].map(copy);
  const runs = row.querySelector(".runs-due summary")?.textContent;
  const who = timeline.querySelector("h3").textContent;
  return popup(copy(row.querySelector(".step-title")), ...details, runs ? `${who} · ${runs}` : who, buttons);
}

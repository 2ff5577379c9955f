// Building the page from data. Text is only ever added as text.

const SVG = "http://www.w3.org/2000/svg";
const EVEN_LUMINANCE = 0.179; // where black and white contrast equally

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== undefined) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat(Infinity).filter(Boolean));
  return element;
}

export const h = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
export const svg = (tag, attributes, ...children) => fill(document.createElementNS(SVG, tag), attributes, children);

export const format = (text, values) => interpolate(text, values, true);

export function hhmm(seconds) {
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  return `${two((seconds / 3600) % 24)}:${two((seconds / 60) % 60)}`;
}

export function icon(name) {
  const use = svg("use", { href: `${document.body.dataset.icons}#${name}` });
  return svg("svg", { class: "icon", "aria-hidden": "true" }, use);
}

export const words = (title, detail) => h("span", { class: "words" }, h("b", {}, title), " ", detail && h("small", {}, detail));

export function button(action, label, style = "", attributes = {}) {
  return h("button", { type: "button", class: `big ${style}`, "data-do": action, ...attributes }, label);
}

/** Opens a dialog, and gives the value of the button that closes it: empty if the controller backs out. */
export function ask(id) {
  const dialog = document.getElementById(id);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }));
}

export function lineBadge({ name, colour }) {
  const paint = /^#[0-9a-f]{6}$/i.test(colour) ? colour : "#e3e8ee";
  const [red, green, blue] = [1, 3, 5]
    .map((at) => parseInt(paint.slice(at, at + 2), 16) / 255)
    .map((channel) => (channel <= 0.04045 ? channel / 12.92 : ((channel + 0.055) / 1.055) ** 2.4));
  const tone = 0.2126 * red + 0.7152 * green + 0.0722 * blue > EVEN_LUMINANCE ? "light" : "dark";
  const ground = svg("svg", { "aria-hidden": "true" }, svg("rect", { width: "100%", height: "100%", fill: paint }));
  return h("span", { class: `line-badge line-badge-${tone}` }, ground, h("span", {}, name));
}

/** Gives `parent` these children, keeping the elements it has: one replaced under a finger would lose the tap. */
export function show(parent, ...children) {
  patch(parent, [...h("div", {}, ...children).childNodes]);
}

function patch(parent, nodes) {
  nodes.forEach((node, index) => {
    const old = parent.childNodes[index];
    if (!old) parent.append(node);
    else if (old.isEqualNode(node)) return;
    else if (old.nodeName !== node.nodeName || !(old instanceof HTMLElement)) old.replaceWith(node);
    else {
      for (const name of old.getAttributeNames()) if (!node.hasAttribute(name)) old.removeAttribute(name);
      for (const { name, value } of node.attributes) old.setAttribute(name, value);
      patch(old, [...node.childNodes]);
    }
  });
  while (parent.childNodes.length > nodes.length) parent.lastChild.remove();
}

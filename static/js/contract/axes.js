// Axes and numbers that the contract's charts share.

const language = document.documentElement.lang;

export const token = (name) => getComputedStyle(document.documentElement).getPropertyValue(name).trim();

export function percent(share, options = {}) {
  return share.toLocaleString(language, { style: "percent", maximumFractionDigits: 2, ...options });
}

export function money(amount, currency, options = {}) {
  const digits = { minimumFractionDigits: 0, maximumFractionDigits: amount < 100 ? 2 : 0 };
  return amount.toLocaleString(language, { style: "currency", currency, ...digits, ...options });
}

/** A logarithmic axis of fines, with a tick at each power of ten. */
export function fineAxis(text, currency, [min, max]) {
  const powers = [];
  for (let power = Math.ceil(Math.log10(min)); 10 ** power <= max; power++) powers.push({ value: 10 ** power });
  return {
    type: "logarithmic",
    min,
    max,
    title: { display: true, text },
    afterBuildTicks: (axis) => (axis.ticks = powers.map((tick) => ({ ...tick }))),
    ticks: { maxRotation: 0, callback: (value) => money(value, currency, { notation: "compact" }) },
  };
}

export function shareAxis(text, options = {}) {
  return { title: { display: Boolean(text), text }, ticks: { callback: (value) => percent(value) }, ...options };
}

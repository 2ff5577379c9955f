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

function tickAtPowersOfTen(axis) {
  axis.ticks = [];
  for (let power = Math.ceil(Math.log10(axis.min)); 10 ** power <= axis.max; power++) {
    axis.ticks.push({ value: 10 ** power });
  }
}

export function fineAxis(text, currency, [min, max]) {
  return {
    type: "logarithmic",
    min,
    max,
    title: { display: true, text },
    afterBuildTicks: tickAtPowersOfTen,
    ticks: { maxRotation: 0, callback: (value) => money(value, currency, { notation: "compact" }) },
  };
}

export function shareAxis(text, options = {}) {
  return { title: { display: Boolean(text), text }, ticks: { callback: (value) => percent(value) }, ...options };
}

// Parts of a page that the server renders, and so escapes.

/** A fetcher for which only the latest request counts: an overtaken one resolves to null. */
export function latestFragment(url) {
  let asked = 0;
  return async (query) => {
    const mine = ++asked;
    const response = await fetch(`${url}?${new URLSearchParams(query)}`);
    if (!response.ok || response.redirected) throw new Error(`${url} answered ${response.status}`);
    const template = document.createElement("template");
    template.innerHTML = await response.text();
    return mine === asked ? template.content : null;
  };
}

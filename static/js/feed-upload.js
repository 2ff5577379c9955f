// Uploads a feed with one progress bar for the transfer and one for the import. Without it, the form posts as usual.

const POLL_MS = 400;
const RETRY_MS = 3000;

const element = (id) => document.getElementById(id);
const form = element("upload");
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const megabytes = (bytes) => (bytes / 1e6).toLocaleString(document.documentElement.lang, { maximumFractionDigits: 1 });

function report(step, share, note) {
  element(step).value = share;
  if (element(`${step}-note`).textContent !== note) element(`${step}-note`).textContent = note;
}

/** Resolves to the address of the import's status. XMLHttpRequest, because fetch does not tell how much it has sent. */
function send() {
  const { file } = form.elements;
  if (file.files[0]?.size > Number(file.dataset.mostBytes)) {
    // The server would hang up on it, and a browser reports that as a broken connection.
    const cause = gettext("The file is larger than the limit of %s MB.");
    return Promise.reject(new Error(interpolate(cause, [megabytes(file.dataset.mostBytes)])));
  }
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.upload.addEventListener("progress", ({ loaded, total }) => {
      const sizes = { sent: megabytes(loaded), total: megabytes(total) };
      report("sending", loaded / total, interpolate(gettext("%(sent)s of %(total)s MB"), sizes, true));
    });
    request.addEventListener("loadend", () => {
      if (request.response?.status_url) resolve(request.response.status_url);
      else reject(new Error(request.response?.error ?? request.response?.detail ?? refusal(request.status)));
    });
    request.open("POST", form.action);
    request.responseType = "json";
    request.setRequestHeader("Accept", "application/json");
    request.send(new FormData(form));
  });
}

function refusal(status) {
  if (status === 0) return gettext("The connection broke while the file was being sent. Please try again.");
  if (status === 413) return gettext("The file is larger than the server accepts.");
  return gettext("The server did not take the file. Reload the page, sign in if asked, and try again.");
}

/** Resolves to where to go once the import is done. */
async function follow(statusUrl) {
  report("sending", 1, gettext("Sent"));
  for (;;) {
    const response = await fetch(statusUrl, { headers: { Accept: "application/json" } }).catch(() => null);
    if (response?.redirected || (response?.status >= 400 && response.status < 500)) return form.action;
    const job = response?.ok ? await response.json().catch(() => null) : null;
    if (job?.status === "done") return job.url;
    if (job?.status === "failed") throw new Error(job.error);
    if (job) report("importing", job.progress, job.message || gettext("Waiting to start"));
    else report("importing", element("importing").value, gettext("No answer from the server. Still trying."));
    await pause(job ? POLL_MS : RETRY_MS);
  }
}

function setBusy(busy) {
  form.hidden = busy;
  element("upload-progress").hidden = !busy;
  element("upload-error").hidden = busy;
}

async function watch(statusUrl) {
  setBusy(true);
  for (const step of ["sending", "importing"]) report(step, 0, "");
  try {
    window.location.assign(await follow(await statusUrl));
  } catch (error) {
    element("upload-error").querySelector(".cause").textContent = error.message;
    setBusy(false);
    form.elements.file.focus();
  }
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  watch(send());
});
if (form.dataset.statusUrl) watch(form.dataset.statusUrl);

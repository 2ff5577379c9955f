// Follows each job on the page until it ends (templates/jobs/progress.html).

const POLL_MS = 700;
const LONG_WAIT_MS = 20_000;

const pause = () => new Promise((resolve) => setTimeout(resolve, document.hidden ? 5 * POLL_MS : POLL_MS));

/** The job's state, or null while the server cannot be reached. */
async function fetchJob(url) {
  try {
    const response = await fetch(url, { redirect: "manual" });
    // Signed out, or the job is gone: the page knows what to say once it is reloaded.
    if (response.type === "opaqueredirect" || response.status === 404) return { status: "done" };
    return response.ok ? await response.json() : null;
  } catch {
    return null;
  }
}

function describe(job, waitedMs) {
  if (!job) return gettext("Stopcheck does not answer. Trying again…");
  if (job.status === "running") return job.message || gettext("Starting…");
  if (waitedMs < LONG_WAIT_MS) return gettext("Waiting for its turn…");
  return gettext("Still waiting. Other work is ahead of it, or no worker is running.");
}

async function follow(box) {
  const bar = box.querySelector("progress");
  const message = box.querySelector("[role=status]");
  const error = box.querySelector("[role=alert]");
  const since = Date.now();

  let job;
  while (job?.status !== "done" && job?.status !== "failed") {
    if (job !== undefined) {
      const text = describe(job, Date.now() - since);
      if (message.textContent !== text) message.textContent = text; // or a screen reader would repeat it
      if (job) bar.value = job.progress;
      await pause();
    }
    job = await fetchJob(box.dataset.job);
  }

  if (job.status === "failed" && !box.closest("[data-job-page]")) {
    bar.hidden = message.hidden = true;
    error.hidden = false;
    error.innerText = job.error;
  } else if (job.url && !("stay" in box.dataset) && new URL(job.url, location).href !== location.href) {
    location.replace(job.url);
  } else {
    location.reload();
  }
}

document.querySelectorAll("[data-job]").forEach(follow);

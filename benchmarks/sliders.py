"""From moving a fine's slider to the painted answer, in Chromium on a real site: `python -m benchmarks.sliders`."""

import statistics
import tempfile
from pathlib import Path

from benchmarks.common import finish, print_table
from tests.feeds import town
from tests.live import Site, browser_page, wait_for

MOST_MILLISECONDS = 100
MOVES = 100

_MOVE = """([index, position]) => new Promise((resolve) => {
  const slider = document.querySelectorAll("[data-slides]")[index];
  const started = performance.now();
  new MutationObserver((_changes, observer) => {
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - started)));
  }).observe(document.getElementById("outcome"), { childList: true });
  slider.value = position;
  slider.dispatchEvent(new Event("input", { bubbles: true }));
})"""
_JOBS_LEFT = "from agency.models import Job; print(Job.objects.filter(finished_at=None).count())"


def measure(folder: Path) -> list[float]:
    site = Site(folder, env={"DATABASE_URL": "", "REDIS_URL": ""})
    with site.up(town().write(folder)), browser_page(site) as page:
        wait_for(lambda: site.python(_JOBS_LEFT) == "0")  # the first start's plan
        page.goto("/scenarios/", wait_until="networkidle")
        return [page.evaluate(_MOVE, [move % 2, (500 + 379 * move) % 1000]) for move in range(MOVES)]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        times = measure(Path(folder))
    figures = statistics.median(times), statistics.quantiles(times, n=20)[-1], max(times)
    print_table(("Moves", "Median", "95th percentile", "Slowest"), [(MOVES, *(f"{ms:.0f} ms" for ms in figures))])
    finish([f"the slowest move took {max(times):.0f} ms"] if max(times) >= MOST_MILLISECONDS else [])


if __name__ == "__main__":
    main()

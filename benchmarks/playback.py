"""How smoothly the night plays in Chromium.

    python -m benchmarks.playback sample_data/metropolis.json [MORE.json ...]

The time between frames is held against that of the same page at rest, which is the screen's own rate.
The script's share is the player's own work in a frame; the rest is the browser's drawing.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright

from relocation_core.figures.playback import playback_html
from relocation_core.formats.scenario_json import load_scenario
from relocation_core.model.replay import replay
from relocation_core.solvers.options import SolveOptions
from relocation_core.solvers.solving import solve
from tests.browser import driving

_FRAMES = """async ([mode, count]) => {
  const [scrub, play] = ["scrub", "play"].map((id) => document.getElementById(id));
  const moveTo = (share) => ((scrub.value = 1000 * share), scrub.dispatchEvent(new Event("input")));
  const nextFrame = () => new Promise(requestAnimationFrame);
  const [gaps, work, untimed] = [[], [0], window.frame];
  moveTo(0.4);
  await nextFrame();
  window.frame = (now) => {
    const began = performance.now();
    untimed(now);
    work.push(performance.now() - began);
  };
  if (mode === "playing") play.click();
  for (let i = 0, last = await nextFrame(); i < count; i++) {
    if (mode === "scrubbing back") moveTo(1 - i / count);
    const now = await nextFrame();
    gaps.push(now - last);
    last = now;
  }
  if (play.textContent === "Pause") play.click();
  window.frame = untimed;
  return [gaps, work];
}"""


def print_rows(page: Page, name: str, frames: int) -> None:
    at_rest = np.mean(page.evaluate(_FRAMES, ["at rest", 60])[0])
    for mode in ("playing", "scrubbing back"):
        gaps, work = page.evaluate(_FRAMES, [mode, frames])
        median, slow = np.percentile(gaps, [50, 95])
        figures = f"{median:.1f} | {slow:.1f} | {np.mean(gaps) / at_rest:.2f} | {np.median(work):.1f}"
        print(f"| {name} | {mode} | {figures} |", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description="Measure the frame times of the playback.")
    parser.add_argument("scenarios", nargs="+", type=Path)
    parser.add_argument("--frames", type=int, default=300)
    parser.add_argument("--time-limit", type=float, default=5, help="seconds to solve each scenario")
    args = parser.parse_args()
    scenarios = [load_scenario(path) for path in args.scenarios]
    plans = [solve(scenario, SolveOptions(time_limit=args.time_limit)) for scenario in scenarios]
    print("| scenario | while | median frame, ms | 95th percentile, ms | mean ÷ at rest | script, ms |")
    print("|---|---|--:|--:|--:|--:|")
    with sync_playwright() as playwright, driving.launch(playwright) as browser:
        for scenario, plan in zip(scenarios, plans, strict=True):
            page = driving.new_page(browser)
            page.set_content(playback_html(scenario, plan.tours, replay(scenario, plan)))
            print_rows(page, f"{len(scenario.stations):,} stations, {plan.drivers_used} drivers", args.frames)
            page.close()
    return 0


if __name__ == "__main__":
    sys.exit(main())

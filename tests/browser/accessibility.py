"""What a screen does wrong by axe-core's rules for WCAG 2 A and AA."""

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import Page

# Rule → the elements on which Streamlit's own markup breaks it, out of reach of our styles and arguments.
STREAMLIT_S_OWN: dict[str, str] = {}
_RUN = """async (excused) => {
  const runOnly = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];
  const { violations } = await axe.run({ runOnly, resultTypes: ["violations"], elementRef: true });
  return violations.flatMap(({ id, nodes }) => nodes
    .filter(({ element }) => !(excused[id] && element?.matches(excused[id])))
    .map(({ html, failureSummary }) => `${id}: ${html.slice(0, 200)} ${failureSummary}`));
}"""


def violations(page: Page) -> list[str]:
    """A line for each element and rule that it breaks, on a screen that is at rest and in its frames."""
    for frame in page.frames:
        if not frame.evaluate("'axe' in window"):
            frame.evaluate(AXE_SCRIPT)
    return page.evaluate(_RUN, STREAMLIT_S_OWN)

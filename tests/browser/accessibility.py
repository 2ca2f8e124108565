"""What a screen does wrong by axe-core's rules for WCAG 2.2 A and AA, and which of its labels are cut."""

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import Page

WCAG = ("wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa")
_RUN = """async (runOnly) => (await axe.run({ runOnly, resultTypes: ["violations"] })).violations
  .flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html.slice(0, 200)} ${node.failureSummary}`))"""
_HAS_THEME = """(theme) => getComputedStyle(document.querySelector(".stApp")).colorScheme === theme
  && !document.getAnimations().some((each) => each instanceof CSSTransition)
  && [...document.querySelectorAll("iframe")].every((frame) => !frame.checkVisibility()
    || Boolean(frame.contentDocument.querySelector(".dark, .convoy-dark")) === (theme === "dark"))"""
_CUT = """() => {
  const cut = [], range = new Range(), pen = new OffscreenCanvas(1, 1).getContext("2d");
  const isSeen = (element) => element.checkVisibility({ opacityProperty: true, visibilityProperty: true })
    && element.getBoundingClientRect().width > 1
    && !element.closest("canvas, code, .stage, [data-testid=stIconMaterial]");
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  for (let text; (text = texts.nextNode()); ) {
    if (!text.data.trim() || !isSeen(text.parentElement)) continue;
    range.selectNode(text);
    const { left, right } = range.getBoundingClientRect();
    for (let box = text.parentElement; box; box = box.parentElement) {
      const edges = box.getBoundingClientRect();
      if (getComputedStyle(box).overflowX === "visible" || !edges.width || !edges.height) continue;
      if (edges.width > 1 && (left < edges.left - 1 || right > edges.right + 1)) cut.push(text.data);
      if (edges.width <= 1) break;
    }
    for (const { 0: word, index } of text.data.matchAll(/\\p{L}{2,}/gu)) {
      range.setStart(text, index);
      range.setEnd(text, index + word.length);
      if (range.getClientRects().length > 1) cut.push(text.data);
    }
  }
  for (const input of document.querySelectorAll("input:is([type=text], [type=number], [role=combobox])")) {
    const { font, paddingLeft, paddingRight } = getComputedStyle(input), shown = input.value || input.placeholder;
    const room = input.clientWidth - parseFloat(paddingLeft) - parseFloat(paddingRight);
    if (isSeen(input) && Object.assign(pen, { font }).measureText(shown).width > room + 1) cut.push(shown);
  }
  return [...new Set(cut)];
}"""


def violations(page: Page, rules: tuple[str, ...] = WCAG) -> list[str]:
    """A line for each element and rule that it breaks, on a screen that is at rest and in its frames."""
    for frame in page.frames:
        if not frame.evaluate("'axe' in window"):
            frame.evaluate(AXE_SCRIPT)
    return page.evaluate(_RUN, list(rules))


def violations_in_both_themes(page: Page) -> list[str]:
    """It leaves the screen in the other theme. Only colours differ, so only they are judged twice."""
    found = violations(page)
    other = "light" if page.evaluate("matchMedia('(prefers-color-scheme: dark)').matches") else "dark"
    page.emulate_media(color_scheme=other)
    page.wait_for_function(_HAS_THEME, arg=other)
    return found + violations(page, ("color-contrast", "link-in-text-block"))


def cut_labels(page: Page) -> list[str]:
    """Texts that are cut off at their side, end in an ellipsis, or break within a word. Tables' canvases are unread."""
    return [text for frame in page.frames for text in frame.evaluate(_CUT)]

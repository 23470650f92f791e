"""Reading the page as it stands in a browser."""

import pytest

expect = pytest.importorskip("playwright.sync_api").expect


def says(page, selector, *texts):
    for text in texts:
        expect(page.locator(selector)).to_contain_text(text)


def drawn(page, chart):
    """The values of each named series that a chart holds."""
    expect(page.locator(f"#{chart} .main-svg").first).to_be_visible()
    traces = page.locator(f"#{chart}").evaluate("chart => chart.data.map(t => [t.name, t.y])")
    return dict(traces)


def rows(page, card):
    read = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
    expect(page.locator(f"{card} tbody tr").first).to_be_attached()
    return page.locator(f"{card} tbody tr").evaluate_all(read)


def refresh(page):
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")

import pytest

from dnacodec.report.page import write_page
from tests.report.browser import Browser, find_browser
from tests.report.made_up import study

SCREEN = 900
CLASHES = """[...document.querySelectorAll('svg')].filter(svg => svg.checkVisibility()).flatMap(svg => {
  const frame = svg.getBoundingClientRect(), inset = 1.5;
  const texts = [...svg.querySelectorAll('text')].map(text => [text, text.getBoundingClientRect()]);
  const level = texts.filter(([text]) => !/-45/.test(text.getAttribute('transform')));
  const cut = texts.filter(([, box]) => box.left < frame.left - inset || box.right > frame.right + inset
    || box.top < frame.top - inset || box.bottom > frame.bottom + inset);
  const touching = level.filter(([, a], n) => level.slice(n + 1).some(([, b]) =>
    Math.min(a.right, b.right) - Math.max(a.left, b.left) > 2 * inset
    && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2 * inset));
  return [...cut, ...touching].map(([text]) => svg.ariaLabel + ': ' + text.textContent);
})"""
VISIBLE = "[...document.querySelectorAll('{}')].filter(each => each.checkVisibility()).length"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    if not (program := find_browser()):
        pytest.skip("needs Chromium or Chrome on the PATH")
    browser = Browser(program, tmp_path_factory.mktemp("profile"))
    try:
        try:
            browser.attach()
            (probe := tmp_path_factory.mktemp("probe") / "probe.html").write_text("<p>here")
            browser.open(probe)
        except ConnectionError:
            pytest.skip(f"{program} does not start headless here")
        if browser.value("document.body.innerText") != "here":
            pytest.skip(f"{program} is confined, and cannot open the tests' files")
        yield browser
    finally:
        browser.close()


def show(browser, folder, **design):
    sources, provenance = study(folder, **design)
    write_page(sources, folder / "report.html", provenance=provenance)
    browser.open(folder / "report.html", height=SCREEN)
    asked = [event["request"]["url"] for event in browser.seen("Network.requestWillBeSent")]
    assert asked == [(folder / "report.html").as_uri()] and browser.seen("Log.entryAdded") == []
    assert browser.value(CLASHES) == []
    return folder / "report.html"


def box(browser, selector):
    return browser.value(f"document.querySelector('{selector}').getBoundingClientRect().toJSON()")


def test_a_lone_sample_is_unfolded(browser, tmp_path):
    show(browser, tmp_path, weeks=(1,), replicates=1, pools=("photo",))
    assert browser.value(VISIBLE.format(".sample svg")) == 5


def test_twelve_samples_open_with_the_grid_and_a_cell_leads_to_its_remedy(browser, tmp_path):
    page = show(browser, tmp_path, weeks=(0, 1, 2, 6), replicates=3)
    assert box(browser, "header")["bottom"] < box(browser, "#comparison")["top"] < SCREEN
    assert box(browser, "#comparison")["bottom"] < box(browser, "#samples")["top"]
    assert browser.value(VISIBLE.format(".sample svg")) == 0
    assert browser.value("document.documentElement.scrollHeight") < 6 * SCREEN
    browser.click(".cell.bad:nth-of-type(3) a")
    assert 0 < box(browser, ":target")["top"] < SCREEN / 4
    words = browser.value("document.querySelector(':target').innerText")
    assert words.startswith("Pool text failed") and "Prepare a new library" in words
    assert browser.value(VISIBLE.format(".sample .pool")) == 4 and browser.value(CLASHES) == []
    browser.open(page, width=390)
    assert browser.value("document.documentElement.scrollWidth") == 390


def test_a_plate_of_96_stays_small(browser, tmp_path):
    page = show(
        browser, tmp_path, weeks=(0, 1, 2, 3, 4, 6), replicates=4, storage=("dry", "wet", "silica", "frozen")
    )
    assert browser.value(VISIBLE.format(".cell")) == 96 * 3
    assert box(browser, "header")["height"] < 1.5 * SCREEN
    assert browser.value("document.querySelector('.grid').scrollWidth") <= box(browser, ".grid")["width"] + 1
    assert browser.value("document.documentElement.scrollHeight") < 9 * SCREEN
    assert page.stat().st_size < 6e6 and browser.value("document.querySelectorAll('*').length") < 80_000


def test_long_names_and_many_pools_do_not_collide(browser, tmp_path):
    pools = [f"holiday-photographs-of-the-year-{year}" for year in range(2010, 2024)]
    show(
        browser,
        tmp_path,
        weeks=(0, 6),
        pools=pools,
        storage=("Dried_With_Trehalose_At_Room_Temperature",),
        compare=[],
    )
    assert browser.value("document.documentElement.scrollWidth") == 1280

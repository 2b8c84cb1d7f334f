"""The page of --report in Chromium. One launch serves all checks, as a launch is slow. The data is illustrative."""
import json

from browser import browser
from report_page import report

HOSTILE = ["<script>window.hacked = 1</script>", "<img src=x onerror=window.hacked=1>", "</td></table></svg><b>&amp;",
           '" onmouseover="window.hacked=1', "<link rel=stylesheet href=x.css>", "<!-- ]]> </style>"]

SCRIPT = f"""# <script>window.hacked = 1</script>
set FUEL ordered = {{"coal", "gas", "oil", "wind", "peat"}};
param least {{f in FUEL}} = if f = "coal" then 1000 else if f = "gas" then 9.5 else if f = "oil" then -20
                          else if f = "wind" then 100 else 1e-7;
set ODD = {{{", ".join(f"'{text}'" for text in HOSTILE)}}};
var Burn {{f in FUEL}} >= least[f];
var Odd '{HOSTILE[1]}' {{ODD}} >= 0;
minimize Cost: sum {{f in FUEL}} Burn[f] + sum {{o in ODD}} Odd[o];
subject to Floor {{o in ODD}}: Odd[o] >= 1;
solve;
study Names {{o in ODD}} {{ record size := length(o); record word := o; }}
param p {{ODD}} default 0;
iterate Halves damping 1 {{ record {{o in ODD}} seen[o] := p[o]; update {{o in ODD}} p[o] := 1 + p[o] / 2; }}
error("%s", '{HOSTILE[0]}');
"""

BURN = "[...document.querySelectorAll('figure')].find(each => each.querySelector('b')?.textContent == 'Burn')"
MODEL_ORDER = ["coal", "gas", "oil", "wind", "peat"]


def visible_fuels(page):
    return page.evaluate(f"""[...{BURN}.querySelectorAll('tbody tr')]
        .filter(row => row.getBoundingClientRect().height > 0).map(row => row.cells[0].textContent)""")


def check_sorting(page):
    ascending = ["oil", "peat", "gas", "wind", "coal"]  # -20, 1e-07, 9.5, 100 and 1,000, which as text sort otherwise
    for expected in (ascending, ascending[::-1], MODEL_ORDER):
        page.click(f"{BURN}.querySelectorAll('th')[1]")
        assert visible_fuels(page) == expected
    page.click(f"{BURN}.querySelectorAll('th')[0]")
    assert visible_fuels(page) == sorted(MODEL_ORDER)


def check_filtering(page):
    for typed, expected in (("A", ["coal", "gas", "peat"]), ("a 1000", ["coal"]), ("nothing", []),
                            (" ", sorted(MODEL_ORDER))):
        page.evaluate(f"{BURN}.querySelector('input').select()")
        page.send("Input.insertText", text=typed)
        assert visible_fuels(page) == expected
        count = page.evaluate(f"{BURN}.querySelector('output').value")
        assert count == (f"{len(expected)} of 5" if typed.strip() else "")


def check_names_stay_text(page, path):
    assert page.evaluate("window.hacked") is None
    assert page.evaluate("document.querySelectorAll('script, img, link, [onmouseover]').length") == 1
    cells = page.evaluate("[...document.querySelectorAll('td')].map(cell => cell.textContent)")
    assert all(text in cells for text in HOSTILE)
    assert [each["request"]["url"] for each in page.seen("Network.requestWillBeSent")] == [path.resolve().as_uri()]
    assert page.seen("Log.entryAdded") == page.seen("Runtime.exceptionThrown") == []


def check_policy(page, folder):
    """Even markup that got in would load nothing and run nothing."""
    (folder / "dot.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>')
    markup = json.dumps('<img id="late" src="dot.svg" onload="window.hacked=1" onerror="window.hacked=1">')
    assert page.evaluate(f"""new Promise(done => {{
        document.body.insertAdjacentHTML("beforeend", {markup});
        for (const kind of ["load", "error"]) late.addEventListener(kind, () => done([kind, window.hacked]));
    }})""") == ["error", None]


def test_report_in_a_browser(emod, folder):
    parsed = report(emod, folder, SCRIPT, status=1)
    path = folder / "out.html"
    with browser(folder) as page:
        page.open(path)
        check_sorting(page)
        check_filtering(page)
        check_names_stay_text(page, path)
        check_policy(page, folder)

        page.open(path, width=360, scripts=False)
        assert page.evaluate("document.querySelectorAll('button, input').length") == 0
        assert visible_fuels(page) == MODEL_ORDER
        widths = page.evaluate("[...document.querySelectorAll('svg')].map(each => each.getBoundingClientRect().width)")
        assert len(widths) == len(parsed.charts()) == 3 and min(widths) > 300
        assert page.evaluate("document.documentElement.scrollWidth") <= 360

        # On paper nothing can be scrolled.
        page.send("Emulation.setEmulatedMedia", media="print")
        assert page.evaluate("""[...document.querySelectorAll('.scroll')]
            .every(each => each.scrollHeight <= each.clientHeight + 1)""")

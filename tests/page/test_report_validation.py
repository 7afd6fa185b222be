"""What the page tells a reviewer, and whether it can be read anywhere."""

import re

import numpy as np
import pytest

import lukas
from page.test_report_scores import number, on_axes, rows_of
from support.patients import FEATURES, SCORE, new_patients, saved

RIVAL = "high if at least 1 points from (1 if age > 60, 1 if sex = f) otherwise low"
LOWEST_CONTRAST = """() => {
    const pen = document.createElement("canvas").getContext("2d", {willReadFrequently: true});
    const paint = colour => {
        pen.clearRect(0, 0, 1, 1);
        pen.fillStyle = colour;
        pen.fillRect(0, 0, 1, 1);
        return [...pen.getImageData(0, 0, 1, 1).data];
    };
    const light = ([r, g, b]) => [r, g, b].map(part => ((part / 255 + 0.055) / 1.055) ** 2.4)
        .reduce((sum, part, place) => sum + part * [0.2126, 0.7152, 0.0722][place], 0.05);
    const behind = element => {
        const own = paint(getComputedStyle(element).backgroundColor);
        return own[3] ? own : behind(element.parentElement);
    };
    const texts = [...document.querySelectorAll("body *")].filter(element =>
        [...element.childNodes].some(node => node.nodeType === 3 && node.data.trim()));
    return Math.min(...texts.map(element => {
        const ratio = light(paint(getComputedStyle(element).color)) / light(behind(element));
        return Math.max(ratio, 1 / ratio);
    }));
}"""


@pytest.fixture
def table(tmp_path):
    return new_patients(tmp_path)


def answers(page):
    both = (page.locator(f"#findings {tag}").all_inner_texts() for tag in ("dt", "dd"))
    return dict(zip(*both, strict=True))


@pytest.mark.parametrize("positive", ["ill", "well"])
def test_the_table_of_cut_offs(write, table, open_report, positive):
    page = open_report(write("rule.txt", SCORE), "new.csv", "--positive", positive)
    totals = np.floor(((table.age - 40) / 5).clip(0, 8) + 3 * (table.smoker == "yes") + 0.5)
    is_positive, lines = table["class"] == positive, rows_of(page, "#cut-offs tbody tr")
    assert len(lines) == totals.nunique()
    for name, *shown in lines:
        cut_off = int(name.split()[0])
        flagged = totals >= cut_off if positive == "ill" else totals <= cut_off
        parts = flagged, flagged[is_positive], is_positive[flagged], ~flagged[~is_positive]
        assert list(map(number, shown)) == pytest.approx([p.mean() for p in parts], abs=1e-3)
    own = rows_of(page, "#cut-offs .decides")
    assert [line[0] for line in own] == [f"{5 if positive == 'ill' else 4} (this rule)"]


def test_a_reviewers_page(run, write, table, open_report):
    saved(form="points")
    flags = "--against", write("rival.txt", RIVAL), "--by", "sex"
    page = open_report("model.json", "new.csv", *flags, "--title", "<b>Ill</b>?", "--show-rows")
    scored = run("score", "model.json", "new.csv", *flags, "--json").json
    assert page.title() == page.inner_text("h1") == "<b>Ill</b>?"
    told = answers(page)
    assert told["Does it beat rival.txt?"].startswith("Yes.")
    assert f"{scored['against']['difference']:+.3f}" in told["Does it beat rival.txt?"]
    assert told["Are its risks right?"].startswith("These rows show no clear fault")
    order = page.eval_on_selector_all("main > section[id]", "all => all.map(each => each.id)")
    assert order[:3] == ["findings", "card", "try"]
    for link in page.eval_on_selector_all("a", "all => all.map(each => each.hash)"):
        assert page.locator(link).count() == 1, link

    plot, due = page.locator("#benefit .plot"), scored["net_benefit"]
    for curve, key in ((".curve-1", "benefit"), (".curve-2", "all")):
        points = [pair.split(",") for pair in plot.locator(curve).get_attribute("points").split()]
        wanted = [[each["threshold"], each[key]] for each in due[:20]]
        assert on_axes(plot, points[:20]) == pytest.approx(np.array(wanted), abs=1e-3)
    assert plot.locator("polyline").count() == 4

    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        assert page.evaluate(LOWEST_CONTRAST) >= 4.5
    page.set_viewport_size({"width": 360, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    groups = page.locator("#groups .scroll").last
    assert groups.evaluate("box => { box.scrollLeft = 1000; return box.scrollLeft; }") > 100
    assert groups.locator("tbody th").first.bounding_box()["x"] >= 0


@pytest.mark.parametrize(
    ("curve", "fault"),
    [
        ("50% at 6 points, odds doubling every 1.25", "too high."),
        ("50% at 12 points, odds doubling every 1.25", "too low."),
        ("50% at 8 points, odds doubling every 0.5", "too extreme."),
    ],
)
def test_planted_faults_of_the_risks_are_named(table, curve, fault):
    page = lukas.report(f"{SCORE}with risk {curve}", table[FEATURES], table["class"])
    assert fault in re.search(r"<b>Caution.</b> They are [a-z ]+\.", page)[0]


def test_python_compares_and_groups_as_the_command_does(run, write, table):
    table["ward"] = table.index // 30
    table.to_csv("new.csv", index=False)
    flags = "--target", "class", "--against", write("rival.txt", RIVAL), "--group", "ward"
    due = run("report", write("rule.txt", SCORE), "new.csv", *flags, "-o", "-").out
    due = due.replace("new.csv", "the table").replace("rival.txt", "the other model")
    page = lukas.report(SCORE, table, table["class"], against=RIVAL, groups="ward")
    assert "30 groups of ward" in page
    assert re.findall("(?s)<main>.*</main>", page) == re.findall("(?s)<main>.*</main>", due)


def test_long_numbers_stay_whole_in_print(write, write_table, open_report):
    names = [f"column_number_{place}" for place in range(9)]
    rule = write("rule.txt", f"a if {' and '.join(f'{name} > 0' for name in names)} otherwise b")
    table = write_table("t.csv", [*names, "y"], [[*[123456.75] * 9, "b"]])
    page = open_report(rule, table, "--show-rows")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 680, "height": 900})
    lines = "all => all.map(each => each.getClientRects().length)"
    assert set(page.eval_on_selector_all("#wrong td bdi", lines)) == {1}
    assert page.evaluate("document.documentElement.scrollWidth") <= 680

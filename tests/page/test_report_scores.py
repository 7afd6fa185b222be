"""The page of a score and of a sum: the card, the plots, the groups, and what stays off it."""

import re

import numpy as np
import pytest
from sklearn import metrics

import lukas
from support.patients import FEATURES, QUICK, SCORE, SUM, new_patients, patients, saved

ROWS = "rows => rows.map(row => [...row.children].map(cell => cell.textContent.trim()))"


def rows_of(page, selector):
    return page.eval_on_selector_all(selector, ROWS)


def number(text):
    return float(text.replace(",", "").replace("−", "-").replace("%", "e-2"))


def enter(page, name, value):
    field = page.get_by_label(name, exact=True)
    (field.select_option if isinstance(value, str) else field.fill)(str(value))


def on_axes(svg, points):
    """From the picture's own units to those of its labelled ticks."""
    ticks = svg.evaluate(
        """svg => [...svg.querySelectorAll("path.grid + text")].map(each =>
            [each.textContent, +each.getAttribute("x"), +each.getAttribute("y")])"""
    )
    left = ticks[0][1]
    across = [(x, number(text.replace("k", "e3"))) for text, x, _ in ticks if x != left]
    up = [(y, number(text.replace("k", "e3"))) for text, x, y in ticks if x == left]
    lines = (np.polyfit(*zip(*axis, strict=True), 1) for axis in (across, up))
    return np.array(list(map(np.polyval, lines, np.array(points, dtype=float).T))).T


def line_of(svg):
    pairs = svg.locator("polyline").get_attribute("points").split()
    return on_axes(svg, [pair.split(",") for pair in pairs])


def circles_of(svg, kind):
    centres = "all => all.map(each => [each.cx.baseVal.value, each.cy.baseVal.value])"
    return on_axes(svg, svg.locator(f"circle{kind}").evaluate_all(centres))


@pytest.fixture
def table(tmp_path):
    return new_patients(tmp_path)


def test_a_score(run, table, open_report):
    model = saved(form="points", recall=0.8, monotonic_cst={"age": 1})
    page = open_report("model.json", "new.csv", "--by", "sex")
    is_ill, risks = table["class"] == "ill", model.predict_proba(table)[:, 0]
    scored = run("score", "model.json", "new.csv", "--by", "sex", "--json").json

    card = lukas.card(model)
    bands = [f"{b['label']}: {b.get('text', b['points'])}" for i in card.items for b in i["bands"]]
    assert page.locator(".card li").all_inner_texts() == bands
    assert len(rows_of(page, ".risks tbody tr")) == len(card.risks) <= 12
    assert rows_of(page, ".risks .flagged")[0][0].split()[0] == str(card.cut_off)
    assert "a recall of 80%" in page.inner_text("#promises")
    assert "The risk of ill never falls as age rises" in page.inner_text("#promises")

    roc, curve = page.locator("#roc svg"), metrics.roc_curve(is_ill, risks, drop_intermediate=False)
    assert line_of(roc) == pytest.approx(np.array(curve[:2]).T, abs=1e-3)
    own = [1 - scored["specificity"], scored["recall"]]
    assert circles_of(roc, ".chosen")[0] == pytest.approx(own, abs=1e-3)

    counts = [int(row[1]) for row in rows_of(page, "#calibration tbody tr")]
    assert (sum(counts), min(counts) >= 20) == (len(table), True)
    pools = np.split(np.argsort(risks), np.cumsum(counts)[:-1])
    due = [[risks[pool].mean(), is_ill[pool].mean()] for pool in pools]
    assert circles_of(page.locator("#calibration svg"), "") == pytest.approx(
        np.array(due), abs=1e-3
    )

    for row, group in zip(
        rows_of(page, "#groups .scroll:first-of-type tbody tr"), scored["groups"], strict=True
    ):
        assert ("too small to judge" in row[0]) == group["too_small"]
        assert number(row[3].split()[0]) == pytest.approx(group["recall"], abs=1e-3)

    for _, case in table[:5].iterrows():
        for name in model.rule_.columns:
            enter(page, name, case[name])
        shown = re.search(r"risk of ill is ([\d.]+%)", page.inner_text("#answer"))[1]
        assert number(shown) == pytest.approx(risks[case.name])
    page.set_viewport_size({"width": 360, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_weighted_risks_have_the_true_ones_beside_them(run, table, open_report):
    saved(form="points", class_weight={"ill": 6})
    page = open_report("model.json", "new.csv", "--positive", "well")
    assert "Recall (sensitivity) for well" in page.inner_text("#main-recall")
    # The card has the true risk, whose odds are 1 to 6 where the weighted ones are even.
    assert 0.14 <= number(rows_of(page, ".risks .flagged")[0][1].split()[0]) < 0.3
    enter(page, "age", 70)
    assert re.search("class-weighted risk .* true one", page.inner_text("#answer"))


@pytest.mark.parametrize("terms", [11, 40])
def test_the_card_prints_on_one_page(write, open_report, terms):
    names = [f"a_column_of_the_table_{place}" for place in range(terms)]
    text = ", ".join(f"3 if {name} > 0.25..12.5" for name in names)
    rule = write("rule.txt", f"a if at least 9 points from ({text}) otherwise b")
    page = open_report(rule, write("t.csv", ",".join([*names, "y\n"]) + "1," * terms + "a\n"))

    def pages():
        return len(re.findall(rb"/Type /Page\b", page.pdf(format="Letter")))

    assert pages() > 1
    # A PDF stands in for what the dialog would print.
    page.evaluate("() => { window.print = () => {}; }")
    page.get_by_role("button", name="Print the card").click()
    assert pages() == 1
    assert pages() > 1


@pytest.mark.parametrize("next_event", ["afterprint", "beforeprint"])
def test_after_the_card_is_cancelled_the_whole_page_prints(write, table, open_report, next_event):
    """A headless browser starts to print, but has no dialog to cancel.

    So the test sends what follows: the end of this printing, or in a browser that tells of none,
    the start of the next.
    """
    page = open_report(write("rule.txt", SCORE), "new.csv")
    page.get_by_role("button", name="Print the card").click()
    page.emulate_media(media="print")
    page.locator("#measures").wait_for(state="hidden")
    assert page.is_visible("#card")
    page.evaluate("name => dispatchEvent(new Event(name))", next_event)
    assert page.is_visible("#measures")


def test_a_sum(write, table, open_report):
    page = open_report(write("sum.txt", SUM), "new.csv")
    predicted = lukas.parse_rule(SUM).predict(table)
    assert f"{metrics.r2_score(table.cost, predicted):.3f}" in page.inner_text("#main-r2")

    counts = [int(row[1]) for row in rows_of(page, "#fit tbody tr")]
    pools = np.split(np.argsort(predicted), np.cumsum(counts)[:-1])
    due = [[predicted[pool].mean(), table.cost[pool].mean()] for pool in pools]
    assert circles_of(page.locator("#fit svg"), "") == pytest.approx(np.array(due), abs=5)

    age = 4000 * ((table.age - 40) / 40).clip(0, 1)
    effects = {row[0]: number(row[1]) for row in rows_of(page, "#contributions tbody tr")}
    assert list(effects) == ["age", "smoker", "sex with age"]
    assert effects["age"] == pytest.approx((age - age.mean()).abs().mean(), abs=1)
    ages, added = line_of(page.locator("#contributions .plot")).T
    assert added == pytest.approx((100 * (ages - 40)).clip(0, 4000), abs=5)

    for name, text in {"age": 73.012, "smoker": "yes", "sex": "f"}.items():
        enter(page, name, text)
    assert page.inner_text("#answer-class") == "cost: 5,701"
    ends = re.search(r"range: (\S+) to (\S+), which", page.inner_text("#answer")).groups()
    due = 5700.7 + (table.cost - predicted).quantile([0.05, 0.95])
    assert list(map(number, ends)) == pytest.approx(due.tolist(), abs=1)


@pytest.mark.parametrize(
    "terms",
    ["1 if 1", "0 if x > 0", "1e-320 if x > 0", "1e308 if x > 5, 1e308 if x > 6", "2 if x > 1e300"],
)
@pytest.mark.filterwarnings("error")
def test_odd_sums_can_be_drawn(terms):
    page = lukas.report(f"y = 0 plus ({terms})", {"x": [-1, 1] * 20}, [0] * 40, show_rows=True)
    assert not re.search(r"\b(nan|inf)\b", re.search("(?s)<main>.*</main>", page)[0])


@pytest.mark.parametrize(("rule", "target"), [(SCORE, "class"), (SUM, "cost")])
def test_real_rows_only_on_request(run, write, open_report, rule, target):
    table = patients(300)
    table["age"] = table.age + 0.123456
    table["ward"] = ["lone", *["main"] * 299]
    table.to_csv("t.csv", index=False)
    arguments = write("rule.txt", rule), "t.csv", "--target", target, "--by", "ward"

    page = open_report(*arguments)
    assert ".123456" not in page.content()
    assert page.locator("#wrong, .speck").count() == 0
    assert rows_of(page, "#groups tbody tr")[0][1:] == [
        "1",
        "not shown, as it would give single rows away",
    ]

    page = open_report(*arguments, "--show-rows")
    shown = [int(row[0]) - 1 for row in rows_of(page, "#wrong tbody tr")]
    predicted = lukas.parse_rule(rule).predict(table)
    if target == "cost":
        assert shown == (table.cost - predicted).abs().nlargest(20).index.tolist()
        assert page.locator(".speck").count() == len(table)
    page.locator("#wrong button").first.click()
    assert number(page.get_by_label("age", exact=True).input_value()) == table.age[shown[0]]


@pytest.mark.parametrize("target", ["class", "cost"])
def test_python_gives_the_commands_page(run, table, target):
    kind = lukas.RuleClassifier if target == "class" else lukas.RuleRegressor
    model = kind(**QUICK).fit(table[FEATURES], table[target])
    model.save("model.json")
    due = run("report", "model.json", "new.csv", "--by", "sex", "--show-rows", "-o", "-").out
    due = due.replace("new.csv", "the table")
    X = table[FEATURES].set_axis(table.index[::-1])
    for subject, rows, by in [(model, X, "sex"), (lukas.load("model.json"), X.values, X.sex)]:
        page = lukas.report(subject, rows, table[target].to_numpy(), by=by, show_rows=True)
        assert re.findall("(?s)<main>.*</main>", page) == re.findall("(?s)<main>.*</main>", due)


@pytest.mark.parametrize(
    ("model", "y", "options", "complaint"),
    [
        (SCORE, ["ill"], {}, "the target has 1"),
        (SCORE, [None] * 3, {}, "no row has a label"),
        (SCORE, ["ill"] * 3, {"by": "ward"}, "no column 'ward'"),
        (SCORE, ["ill"] * 3, {"by": [1, 2]}, "by has the shape"),
        (SUM, ["ill"] * 3, {}, "'ill' is not a number"),
        (3, ["ill"] * 3, {}, "report takes"),
    ],
)
def test_bad_input_from_python(model, y, options, complaint):
    with pytest.raises(lukas.InputError, match=complaint):
        lukas.report(model, patients(3), y, **options)

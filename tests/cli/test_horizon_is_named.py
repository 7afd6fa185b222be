"""A risk by a horizon says so wherever it is shown."""

RULE = """1 if at least 2 points from (1 if age > 50, 1 if size = xl)
otherwise 0
with risk 50% at 1.5 points, hazard doubling every 1
with horizon "90 days" in stay
"""


def test_explain_and_export_name_the_horizon(run, cases, write):
    rule = write("rule.txt", RULE)
    assert "the risk of 1 by 90 days is" in run("explain", rule, cases, "--row", "1").out
    exported = run("export", rule, "--to", "python", "--give", "probability")
    assert "# The probability of 1 by 90 days." in exported.out

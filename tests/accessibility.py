from axe_playwright_python.base import AXE_SCRIPT

# A rule that can only find something minor or moderate need not be run.
SERIOUS_VIOLATIONS = """async () => {
  const lesser = axe._audit.rules.filter(({ impact }) => ["minor", "moderate"].includes(impact));
  const rules = Object.fromEntries(lesser.map(({ id }) => [id, { enabled: false }]));
  const { violations } = await axe.run({ rules, resultTypes: ["violations"], selectors: false });
  return violations
    .filter(({ impact }) => ["serious", "critical"].includes(impact))
    .map(({ id, nodes }) => [id, nodes.slice(0, 3).map(({ html }) => html.slice(0, 150))]);
}"""


def assert_accessible(page):
    """axe-core finds nothing serious on the page as it stands."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(f"() => {{ {AXE_SCRIPT}\n }}")
    found = page.evaluate(SERIOUS_VIOLATIONS)
    assert not found, found

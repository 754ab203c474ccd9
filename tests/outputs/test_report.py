"""The HTML report."""

from html.parser import HTMLParser

import ridgewind
from ridgewind.outputs import summary
from ridgewind.outputs.report.page import report_html

HOSTILE = '<script>alert("$x^$")</script> & {{ 7 * 7 }}'


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def test_the_report_holds_every_figure_input_and_warning_and_names_stay_text(project):
    (project.folder / "given.csv").write_text("id,x,y\n<img src=x>,300000,4400000\n<b>,300100,4400000\n")
    project = project.changed(
        {"turbines.0.name": HOSTILE, "site.max_slope": 12.5, "losses.availability": 0.03}
    )
    result = ridgewind.evaluate(project, project.folder / "given.csv")
    page = Page(report_html(result, compared={"<i>first": result}))
    assert result.warnings
    assert result.violations
    expected = [
        cell
        for row in (*summary.totals(result), *map(summary.turbine_cells, result.turbines))
        for cell in row
    ]
    expected += [*result.warnings, *result.violations, HOSTILE, "<i>first", "hill.tif", "given.csv"]
    expected += ["site.max_slope", "12.5°", "site.roughness", "0.03 m", "finance.lifetime", "25 years"]
    assert set(expected) <= set(page.texts)
    assert not page.tags & {"script", "b", "i", "link"}
    assert [link[:22] for link in page.links] == ["data:image/png;base64,"] * 3

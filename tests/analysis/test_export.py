import csv
import subprocess
from html.parser import HTMLParser

import pytest
from markdown_it import MarkdownIt

from optiswarm.analysis.comparison import compare
from optiswarm.analysis.export.csv import comparison_csv
from optiswarm.analysis.export.html import to_html
from optiswarm.analysis.export.latex import to_latex
from optiswarm.analysis.export.markdown import to_markdown
from tests.analysis.samples import sample
from tests.harness.programs import find_program

LABELS = [
    r"\input{x} 50% & $#_^~",
    "<script>x</script> | **b** [l](u)",
    "=cmd()",
    "[é] \u03b1Ωß 斑马 \U0001f993",
    '*`q"--',
]


@pytest.fixture(scope="module")
def comparison():
    design = {"x": [1.0], "variables": {"a_b": 1.0}}
    published = {"mean": 6.3213e8, "best": 1.0, "x": [1.0], "note": "100% <wrong>"}
    samples = [
        sample(label, [k + 1, k + 2], problem, best=design, published=published)
        for problem in [*LABELS, *"abcdef"]
        for k, label in enumerate([*LABELS, *"abcdefg"])
    ]
    return compare(samples, LABELS[0], 0.05) | {"title": LABELS[1]}


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.texts = []
        self.feed(html)

    def handle_data(self, data):
        self.texts.append((self.lasttag, data))


@pytest.mark.parametrize("format", ["html", "markdown"])
def test_labels_stay_text_and_the_best_is_bold(comparison, format):
    markdown = MarkdownIt().enable("table")
    texts = Page(to_html(comparison, []) if format == "html" else markdown.render(to_markdown(comparison))).texts
    assert all(("th", label) in texts for label in LABELS)
    assert not {tag for tag, _ in texts} & {"script", "a"}
    assert {text for tag, text in texts if tag in ("b", "strong") and text.strip()} == {"1", "1.5", "0.70711", "2"}
    assert "6.3213e+08 *" in {text for tag, text in texts if tag in ("i", "em")}


def test_csv_has_every_cell_and_digit(comparison):
    rows = list(csv.DictReader(comparison_csv(comparison).splitlines()))
    assert [row["algorithm"] for row in rows[:5]] == [*LABELS[:2], "'=cmd()", *LABELS[3:]]
    assert [float(row["std"]) for row in rows] == [cell["std"] for cell in comparison["cells"]]
    assert float(rows[0]["published_mean"]) == 6.3213e8


def test_latex_compiles_in_one_pass_and_fits_its_pages(comparison, tmp_path):
    source = to_latex(comparison)
    (tmp_path / "study.tex").write_text(source, encoding="ascii")
    command = [find_program("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "study.tex"]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert ran.returncode == 0, ran.stdout[-2000:]
    assert "Overfull" not in ran.stdout
    assert r"\textbf{1.5}" in source
    assert r"\textbackslash{}input\{x\} 50\% \&" in source

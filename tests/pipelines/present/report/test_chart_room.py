"""Under a limit on address space the chart engine would end the process."""

import subprocess
import sys
import urllib.request

import docx
import pytest

from tests.making import CLEAN

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux holds to ulimit -v")
ON_THE_PAGE, IN_THE_TERMINAL = "A chart is left out here", "the charts are left out"
TWO_YEARS = CLEAN + "00777,Muñoz Mutual,pc,2023,2400000,70000,30000,2400000,600000,0\n"


def limited(command, gigabytes=16):
    shell = ["sh", "-c", f'ulimit -v {gigabytes * 2**20} && exec "$@"', "sh", *command]
    return subprocess.Popen(shell, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def said(command, gigabytes=16):
    process = limited(command, gigabytes)
    errors = process.communicate()[1]
    assert process.returncode == 0, errors
    return errors


def test_a_run_publishes_without_charts_and_every_document_says_so(desk):
    run = desk.command("run", desk.write("four.csv", TWO_YEARS))
    assert said(run).count(IN_THE_TERMINAL) == 1
    assert desk.values("SELECT count(*) FROM filings") == [4]
    memo, profile = desk.folder / "memo", desk.folder / "profile.html"
    assert said(desk.command("report", "--output", memo)).count(IN_THE_TERMINAL) == 1
    assert said(desk.command("profile", "777", "--output", profile)).count(IN_THE_TERMINAL) == 1
    for path in (desk.home / "report" / "report.html", memo / "report.html", profile):
        page = path.read_text("utf-8")
        assert page.count(ON_THE_PAGE) == page.count("<figure>") > 0
    word = docx.Document(memo / "report.docx")
    assert not word.inline_shapes
    assert any(paragraph.text.startswith(ON_THE_PAGE) for paragraph in word.paragraphs)

    explorer = limited(desk.command("explore", "--port", "0"))
    try:
        address = explorer.stdout.readline().split()[1]
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        assert ON_THE_PAGE in direct.open(f"{address}/company/00777").read().decode()
    finally:
        explorer.terminate()
    assert explorer.communicate()[1].count(IN_THE_TERMINAL) == 1


@pytest.mark.parametrize(("gigabytes", "is_drawn"), [(64, False), (100, True)])
def test_the_charts_are_drawn_under_the_limit_that_we_advise(desk, gigabytes, is_drawn):
    desk.run(desk.write("four.csv", TWO_YEARS))
    errors = said(desk.command("profile", "777", "--output", desk.folder / "a.html"), gigabytes)
    page = (desk.folder / "a.html").read_text("utf-8")
    assert ("<svg" in page, ON_THE_PAGE in page) == (is_drawn, not is_drawn)
    assert (IN_THE_TERMINAL in errors) == (not is_drawn)

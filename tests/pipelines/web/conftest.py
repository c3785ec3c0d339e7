import shutil

import pytest

from pipelines.home.folder import Home
from pipelines.web.explorer.app import exploring
from pipelines.web.local_only import listen
from tests.conftest import Desk
from tests.pipelines.ingest.statement.drawn_statement import draw, statement
from tests.pipelines.present.report.reading_back import chromium

# Invented. Ash is just above the company action level, and owns the company with the awkward name.
FILINGS = """\
cocode,company,sector,state,group_code,parent_cocode,year,surplus,dta_admitted,dta_nonadmitted,tac,acl,\
gross_dta,valuation_allowance,dtl,filed_carryback,filed_future,filed_realizable,filed_offset
1,Ash Mutual,pc,MA,77,,2023,9000,900,300,9000,4400,1200,0,0,900,0,0,0
1,Ash Mutual,pc,MA,77,,2022,8000,700,200,8000,3000,900,0,0,700,0,0,0
2,<b>O'Hara</b> & Sons,pc,MA,77,1,2023,2000,100,50,2000,200,150,0,0,0,100,100,0
3,Cedar Life,life,IA,,,2023,5000,600,0,5500,500,,,,,,,
4,=1+1,health,IA,,,2023,700,800,10,700,100,,,,,,,
"""


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    desk = Desk(tmp_path_factory.mktemp("explored"))
    desk.run(desk.write("filings.csv", FILINGS), desk.write("juniper.pdf", draw(statement())))
    return desk


def contents(home):
    return {path: path.read_bytes() for path in home.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def address(loaded):
    """Whatever the tests do there, the home must end as it began."""
    before = contents(loaded.home)
    with exploring(Home(loaded.home), listen(0)) as served:
        yield served
    assert contents(loaded.home) == before


@pytest.fixture
def own_copy(loaded, tmp_path):
    shutil.copytree(loaded.home, tmp_path / "home")
    return Desk(tmp_path)


@pytest.fixture(scope="module")
def browser(loaded):
    with chromium() as running:
        yield running


@pytest.fixture
def page(browser, address):
    page, complaints, requested = browser.new_page(base_url=address), [], []
    page.on("request", lambda request: requested.append(request.url))
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(str(error)))
    yield page
    assert [url for url in requested if not url.startswith(address)] == []
    assert [text for text in complaints if "status of 40" not in text] == []
    page.close()

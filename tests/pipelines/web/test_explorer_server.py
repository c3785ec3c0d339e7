"""What the explorer refuses, and how it follows a home that changes."""

import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from pipelines.home.folder import Home
from pipelines.web.explorer import choices
from pipelines.web.explorer.app import exploring
from pipelines.web.local_only import listen
from tests.pipelines.web.visiting import get


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:80"}, 200),
        ({"Host": "other.invalid"}, 403),
        ({"Host": "localhost.other.invalid"}, 403),
        ({"Origin": "http://other.invalid"}, 403),
        ({"Referer": "https://other.invalid/page"}, 403),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}, 403),
        ({"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "image"}, 403),
        ({"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "document"}, 200),
    ],
)
def test_only_this_machines_own_pages_are_answered(address, headers, status):
    assert get(address, "/findings", headers)[0] == status


@pytest.mark.parametrize(
    "path",
    [
        "/industry",
        "/industry.xlsx",
        "/company",
        "/company/1",
        "/what-if",
        "/what-if.toml",
        "/findings",
    ],
)
def test_a_mistyped_address_gets_a_page_and_never_a_failure(address, path):
    for name in (
        "year",
        "state",
        "group",
        "sort",
        "page",
        "regime",
        "loss",
        "horizon",
        "q",
        "download",
        "publication",
    ):
        for value in ("x' OR true --", "9" * 30, "nan", "\0"):
            assert get(address, path, **{name: value})[0] in (200, 400, 404), (name, value)


def test_a_long_list_comes_in_pages(address, monkeypatch):
    monkeypatch.setattr(choices, "_ROWS_A_PAGE", 2)
    text = get(address, "/industry", sort="cocode", page=3)[1]
    assert ("5 to 5 of 5" in text, 'rel="prev"' in text, 'rel="next"' in text) == (
        True,
        True,
        False,
    )


def test_ten_clients_get_right_answers_while_a_run_publishes(own_copy):
    amendment = own_copy.write("more.csv", "cocode,year,dta_admitted\n3,2023,650\n")
    with (
        exploring(Home(own_copy.home), listen(0)) as address,
        subprocess.Popen(own_copy.command("run", amendment), stdout=subprocess.DEVNULL) as run,
    ):

        def client(_):
            seen, is_over = set(), False
            while not is_over:
                is_over = run.poll() is not None
                status, text = get(address, "/company/3")
                seen.add(
                    (status, text.partition("Publication ")[2][0], text.partition("<dd>")[2][:4])
                )
                time.sleep(0 if is_over else 1.5)
            return seen

        with ThreadPoolExecutor(10) as clients:
            seen = set().union(*clients.map(client, range(10)))
    assert seen == {(200, "1", "$600"), (200, "2", "$650")}


def test_the_command_listens_on_this_machine_and_an_empty_home_says_what_to_do(desk):
    with psutil.Popen(
        desk.command("explore", "--port", 0), stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            address = server.stdout.readline().split()[1]
            assert {
                link.laddr.ip for link in server.net_connections() if link.status == "LISTEN"
            } == {"127.0.0.1"}
            status, text = get(address, "/")
            assert (
                status,
                f'dtabridge run FILE --home "{desk.home}"' in text,
                desk.home.exists(),
            ) == (200, True, False)
            taken = desk("explore", "--port", address.rpartition(":")[2])
            assert (taken.code, "cannot be used" in taken.err) == (1, True)
            desk.run(desk.write("a.csv", "cocode,company,year,sector,surplus\n1,Ash,2023,pc,5\n"))
            for path in ("/", "/company/1", "/what-if", "/findings", "/sql"):
                status, text = get(address, path, loss=10)
                assert (status, "Publication 1," in text) == (200, True), path
        finally:
            server.send_signal(signal.SIGINT)
    assert server.returncode == 0

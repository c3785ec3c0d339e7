"""The real web server and daemon."""

import http.client
import json
import signal
import socket
import subprocess
import sys
import time

import psutil
import pytest

from tests.making import CLEAN
from tests.pipelines.faults import whole_publication

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")


def until(condition, what):
    deadline = time.monotonic() + 400
    while not condition():
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.5)


def ask(address, path, query=None, **headers):
    connection = http.client.HTTPConnection(address.removeprefix("http://"), timeout=60)
    body = query and json.dumps({"query": query})
    connection.request(
        "POST" if query else "GET", path, body, headers | {"Content-Type": "application/json"}
    )
    with connection.getresponse() as answer:
        return answer.status, answer.read()


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_the_daemon_publishes_a_good_file_rejects_a_bad_one_keeps_its_schedule_and_stops_cleanly(
    desk,
):
    desk.home = desk.folder / "mañana home"
    desk.write(
        "mañana home/settings.toml",
        'settle_seconds = 1\ncron = "* * * * *"\ntime_zone = "Europe/Paris"',
    )
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
        taken = subprocess.run(
            desk.command("serve", "--port", port), capture_output=True, text=True
        )
    assert (taken.returncode, f"Port {port} cannot be used" in taken.stderr) == (1, True)

    server = psutil.Popen(desk.command("serve", "--port", port), stdout=subprocess.PIPE, text=True)
    try:
        dagster, report = (server.stdout.readline().split()[1] for _ in range(2))
        desk.write("mañana home/inbox/good.csv", CLEAN)
        desk.write("mañana home/inbox/bad.csv", "cocode,year,sector,surplus\n5,2024,pc,12x\n")
        second = subprocess.run(desk.command("serve"), capture_output=True, text=True)
        assert (second.returncode, "already running" in second.stderr) == (1, True)

        until(lambda: not list((desk.home / "inbox").iterdir()), "an empty inbox")
        until(lambda: "by the inbox: Published number 1." in desk("status").out, "the inbox's run")
        assert whole_publication(desk.home) == (1, ["good.csv"])
        assert '"12x" is not an amount' in (
            desk.home / "rejected" / "bad.csv.reason.txt"
        ).read_text("utf-8")
        until(lambda: "by the schedule: Nothing" in desk("status").out, "the schedule")

        query = '{assetNodeOrError(assetKey: {path: ["report"]}) {... on AssetNode {assetMaterializations {runId}}}}'
        assert json.loads(ask(dagster, "/graphql", query)[1])["data"]["assetNodeOrError"][
            "assetMaterializations"
        ]
        assert ask(report, "/") == (200, (desk.home / "report" / "report.html").read_bytes())
        assert (
            ask(report, "/warehouse.duckdb")[0] == ask(report, "/", Host="other.invalid")[0] == 404
        )
        family = [server, *server.children(recursive=True)]
        listening = {
            it.laddr.ip
            for process in family
            if is_alive(process)
            for it in process.net_connections()
            if it.status == "LISTEN"
        }
        assert listening == {"127.0.0.1"}
    finally:
        server.send_signal(signal.SIGINT)
        code = server.wait(120)
    assert (code, [it for it in family if is_alive(it)]) == (0, [])

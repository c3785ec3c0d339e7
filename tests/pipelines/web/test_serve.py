"""The real web server and daemon."""

import http.client
import json
import signal
import socket
import subprocess
import sys
import time
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import psutil
import pytest

from pipelines.home.folder import Home
from pipelines.home.settings import load_settings
from tests.making import CLEAN
from tests.pipelines import faults
from tests.pipelines.faults import whole_publication

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
HOME = "mañana [home] %20?"


def until(condition, what):
    deadline = time.monotonic() + 150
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


def schedule_was_on(home, since):
    """Leave Dagster's record of the schedule as a daemon that stopped then would have."""
    import dagster as dg
    from dagster._core import remote_origin as origin
    from dagster._core.scheduler import instigation

    from pipelines.defs.history import instance_ref

    location = origin.RegisteredCodeLocationOrigin("dtabridge")
    schedule = origin.RemoteInstigatorOrigin(
        origin.RemoteRepositoryOrigin(location, "__repository__"), "filing_season"
    )
    data = instigation.ScheduleInstigatorData(load_settings(home).cron, since.timestamp())
    status = instigation.InstigatorStatus.DECLARED_IN_CODE
    with dg.DagsterInstance.from_ref(instance_ref(home)) as instance:
        instance.add_instigator_state(
            instigation.InstigatorState(schedule, instigation.InstigatorType.SCHEDULE, status, data)
        )


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_the_daemon_publishes_a_good_file_rejects_a_bad_one_keeps_its_schedule_and_stops_cleanly(
    desk,
):
    desk.home = desk.folder / HOME
    missed = datetime.now(ZoneInfo("Europe/Paris")) - timedelta(hours=2)
    cron = f"{missed.minute} {missed.hour} * * *"
    desk.write(
        f"{HOME}/settings.toml", f'settle_seconds = 1\ncron = "{cron}"\ntime_zone = "Europe/Paris"'
    )
    # A run that was given its home by another spelling is killed, and stays open in Dagster.
    fault = (faults.kill, "pipelines.defs.io_manager:StagingIOManager.load_input", "before", 1)
    arguments = ("run", desk.write("lost.csv", CLEAN), "--home", f"../{desk.folder.name}/{HOME}")
    assert faults.in_process(*arguments, fault=fault, whole=True, folder=desk.folder).code < 0
    schedule_was_on(Home(desk.home), since=missed - timedelta(hours=1))
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
        taken = subprocess.run(
            desk.command("serve", "--port", port), capture_output=True, text=True
        )
    assert (taken.returncode, f"Port {port} cannot be used" in taken.stderr) == (1, True)

    server = psutil.Popen(desk.command("serve", "--port", port), stdout=subprocess.PIPE, text=True)
    try:
        dagster, report = (server.stdout.readline().split()[1] for _ in range(2))
        desk.write(f"{HOME}/inbox/good.csv", CLEAN)
        desk.write(f"{HOME}/inbox/bad.csv", "cocode,year,sector,surplus\n5,2024,pc,12x\n")
        second = subprocess.run(desk.command("serve"), capture_output=True, text=True)
        assert (second.returncode, "already running" in second.stderr) == (1, True)

        until(lambda: not list((desk.home / "inbox").iterdir()), "an empty inbox")
        until(lambda: "by the inbox: Published number 1." in desk("status").out, "the inbox's run")
        assert whole_publication(desk.home) == (1, ["good.csv"])
        assert '"12x" is not an amount' in (
            desk.home / "rejected" / "bad.csv.reason.txt"
        ).read_text("utf-8")
        until(lambda: "by the schedule: Nothing" in desk("status").out, "the time that was missed")

        query = '{assetNodeOrError(assetKey: {path: ["report"]}) {... on AssetNode {assetMaterializations {runId}}}}'
        assert json.loads(ask(dagster, "/graphql", query)[1])["data"]["assetNodeOrError"][
            "assetMaterializations"
        ]
        for stranger in ({"Host": "other.invalid"}, {"Origin": "http://other.invalid"}):
            assert ask(dagster, "/graphql", query, **stranger)[0] == 403
        status, served = ask(report, "/")
        published = (desk.home / "report" / "report.html").read_bytes()
        first_page = published[published.index(b"<main") : published.index(b"<section")]
        assert (status, first_page in served) == (200, True)
        assert f'<a href="{dagster}">Dagster</a>'.encode() in served
        assert ask(report, "/appendices.xlsx") == (
            200,
            (desk.home / "report" / "appendices.xlsx").read_bytes(),
        )
        assert (ask(report, "/warehouse.duckdb")[0], ask(report, "/", Host="other.invalid")[0]) == (
            404,
            403,
        )
        assert b"Publication 1" in ask(report, "/industry")[1]
        family = [server, *server.children(recursive=True)]
        listening = {
            connection.laddr.ip
            for process in family
            if is_alive(process)
            for connection in process.net_connections()
            if connection.status == "LISTEN"
        }
        assert listening == {"127.0.0.1"}
    finally:
        server.send_signal(signal.SIGINT)
        code = server.wait(120)
    assert (code, [process for process in family if is_alive(process)]) == (0, [])
    assert sorted(path.name for path in desk.folder.iterdir()) == ["lost.csv", HOME]


def test_dagsters_processes_reach_each_other_over_tcp_whatever_proxy_is_set(desk, monkeypatch):
    from pipelines.web.server import dagster_environment

    script = """
import grpc, concurrent.futures as futures
server = grpc.server(futures.ThreadPoolExecutor(1))
port = server.add_insecure_port("127.0.0.1:0")
server.start()
grpc.channel_ready_future(grpc.insecure_channel(f"localhost:{port}")).result(timeout=2)
"""
    # A proxy of our own, which accepts a connection and never answers.
    with socket.create_server(("127.0.0.1", 0)) as proxy:
        for name in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("https_proxy", f"http://127.0.0.1:{proxy.getsockname()[1]}")
        command, ours = [sys.executable, "-c", script], dagster_environment(Home(desk.home), "")
        reached = [
            subprocess.run(command, env=one, capture_output=True).returncode == 0
            for one in (None, ours)
        ]
    assert reached == [False, True]

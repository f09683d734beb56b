"""Takes the generated Python client through the routes that the example leaves out."""

from concurrent.futures import ThreadPoolExecutor
from time import sleep

from httpx_sse import connect_sse

from jobs import accepted, client
from packline_client import AuthenticatedClient
from packline_client import models as m
from packline_client.api.items import list_bins, list_items, place_item, place_items
from packline_client.api.jobs import (
    cancel_job,
    finish_job,
    list_job_events,
    list_jobs,
    set_clock,
    submit_job,
    submit_jobs,
)
from packline_client.api.operations import get_access, get_metrics
from packline_client.api.outages import add_outage, list_outages
from packline_client.api.pictures import draw_bin, draw_mesh, draw_schedule
from packline_client.api.sessions import (
    change_session,
    close_session,
    create_session,
    get_session,
    list_algorithms,
    list_sessions,
)
from packline_client.api.tokens import create_token, delete_token, list_tokens


def packing() -> None:
    create_session.sync(client=client, body=m.SessionRequest(id="sheet", container=[10, 10]))
    logo = m.ItemRequest(id="logo", size=[6, 6.5])
    planned = accepted(place_item.sync("sheet", client=client, body=logo, dry_run=True))
    placed = accepted(place_item.sync("sheet", client=client, body=logo))
    assert placed == planned
    assert accepted(list_items.sync("sheet", client=client, item_id="logo")).data == [placed]

    batch = m.ItemBatch(items=[m.ItemRequest(size=[6, 6]), m.ItemRequest(size=[11, 1])])
    fits, too_large = accepted(place_items.sync("sheet", client=client, body=batch)).results
    assert fits.item and fits.item.bin_ == 1
    assert too_large.problem and too_large.problem.code == m.ProblemCode.TOO_LARGE

    session = get_session.sync("sheet", client=client)
    assert isinstance(session, m.PackingSession) and session.stats.used == 2
    assert session in accepted(list_sessions.sync(client=client, kind=m.Kind.BINS)).data
    assert [each.items for each in accepted(list_bins.sync("sheet", client=client)).data] == [1, 1]
    assert "<title>logo" in accepted(draw_bin.sync("sheet", 0, client=client))
    assert "adaptive" in [each.name for each in accepted(list_algorithms.sync(client=client)).data]


def scheduling() -> None:
    mesh = m.SessionRequest(
        id="pod",
        kind=m.Kind.MESH,
        container=[4, 4],
        clock=m.ClockKind.MANUAL,
        on_expiry=m.OnExpiry.FAIL,
    )
    create_session.sync(client=client, body=mesh)
    patch = m.SessionPatch(limits=m.LimitsRequest(max_duration="1h"))
    session = change_session.sync("pod", client=client, body=patch)
    assert isinstance(session, m.MeshSession)
    assert (session.limits.max_duration, session.on_expiry) == (3600, m.OnExpiry.FAIL)

    job = m.JobRequest(processors=16, duration=60, labels=m.Labels.from_dict({"team": "a"}))
    submit_jobs.sync("pod", client=client, body=m.JobBatch(jobs=[job] * 3))
    assert accepted(cancel_job.sync("pod", 1, client=client)).outcome == m.Outcome.CANCELLED
    live = [m.JobState.RUNNING, m.JobState.WAITING]
    found = accepted(list_jobs.sync("pod", client=client, state=live, label=["team=a"])).data
    assert [(job.index, job.labels["team"]) for job in found] == [(0, "a"), (2, "a")]

    late = m.JobRequest(processors=16, duration=60, deadline="+1m")
    problem = submit_job.sync("pod", client=client, body=late)
    assert isinstance(problem, m.Problem) and problem.code == m.ProblemCode.NO_ROOM
    assert problem.earliest_end == 120

    set_clock.sync("pod", client=client, body=m.ClockRequest(now=5))
    finish_job.sync("pod", 0, client=client, body=m.ReportRequest(exit_code=0))
    event = accepted(list_job_events.sync("pod", 0, client=client)).data[-1].event
    assert (event.type_, event.at, event.job.exit_code) == (m.JobChangedType.JOB_FINISHED, 5, 0)

    outage = m.OutageRequest(position=[0, 0], size=[1, 1], start="+1d")
    added = accepted(add_outage.sync("pod", client=client, body=outage))
    assert accepted(list_outages.sync("pod", client=client)).data[0].start == added.start
    assert accepted(draw_mesh.sync("pod", client=client)).startswith("<svg")
    assert accepted(draw_schedule.sync("pod", client=client)).startswith("<svg")


def tokens() -> None:
    request = m.TokenRequest(name="viewer", role=m.Role.READER)
    secret = accepted(create_token.sync(client=client, body=request)).token
    viewer = AuthenticatedClient(str(client.get_httpx_client().base_url), secret)
    assert accepted(get_access.sync(client=viewer)).name == "viewer"
    assert "packline_storage_up 1" in accepted(get_metrics.sync(client=viewer))
    problem = close_session.sync("pod", client=viewer)
    assert isinstance(problem, m.Problem) and problem.code == m.ProblemCode.READ_ONLY
    assert [each.name for each in accepted(list_tokens.sync(client=client)).data] == ["viewer"]
    assert delete_token.sync_detailed("viewer", client=client).status_code == 204


def a_silence_longer_than_the_read_timeout() -> None:
    def close_later() -> None:
        sleep(6)
        close_session.sync("quiet", client=client)

    create_session.sync(client=client, body=m.SessionRequest(id="quiet", container=[1]))
    http = client.get_httpx_client()
    assert http.timeout.read == 5
    with ThreadPoolExecutor() as pool, connect_sse(http, "GET", "/v1/sessions/quiet/events") as s:
        pool.submit(close_later)
        event = m.SessionEnded.from_dict(next(s.iter_sse()).json())
    assert event.type_ == m.SessionEndedType.SESSION_CLOSED


packing()
scheduling()
tokens()
a_silence_longer_than_the_read_timeout()

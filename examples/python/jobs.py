"""Submits jobs, waits for one, pages through them and follows their events.

docs/clients.md says how to generate `packline_client`.
"""

import os
from collections.abc import Iterator
from typing import TypeVar

import httpx
from httpx_sse import connect_sse

from packline_client import AuthenticatedClient
from packline_client.api.jobs import get_job, list_jobs, submit_job
from packline_client.api.sessions import create_session, delete_session
from packline_client.models import (
    GetJobWait,
    Job,
    JobChanged,
    JobRequest,
    JobState,
    Kind,
    Problem,
    SessionRequest,
)
from packline_client.types import UNSET, Unset

T = TypeVar("T")

client = AuthenticatedClient(
    base_url=os.environ.get("PACKLINE_SERVER", "http://127.0.0.1:8080"),
    # A server without tokens takes any.
    token=os.environ.get("PACKLINE_TOKEN", "none"),
    timeout=httpx.Timeout(5),
)


def accepted(answer: T | Problem | None) -> T:
    if isinstance(answer, Problem):
        raise SystemExit(f"{answer.code}: {answer.detail}")
    if answer is None:
        raise SystemExit("the answer is not one of Packline's")
    return answer


def wait_for_start(session: str, job: Job) -> Job:
    while job.state in (JobState.WAITING, JobState.HELD):
        # The server answers after 4 s at the latest, within the client's timeout.
        answer = get_job.sync(session, job.index, client=client, wait=GetJobWait.STARTED, timeout=4)
        job = accepted(answer)
    return job


def all_jobs(session: str) -> Iterator[Job]:
    after: str | Unset | None = UNSET
    while after is not None:
        page = accepted(list_jobs.sync(session, client=client, limit=2, after=after))
        yield from page.data
        after = page.next_


def job_events(session: str) -> Iterator[JobChanged]:
    with connect_sse(client.get_httpx_client(), "GET", f"/v1/sessions/{session}/events") as stream:
        stream.response.raise_for_status()
        for event in stream.iter_sse():
            if event.event.startswith("job."):
                yield JobChanged.from_dict(event.json())


def main() -> None:
    mesh = SessionRequest(kind=Kind.MESH, container=[4, 4])
    session = accepted(create_session.sync(client=client, body=mesh)).id

    for name in ("prepare", "train", "report"):
        request = JobRequest(id=name, size=[4, 4], duration="1s")
        last = accepted(submit_job.sync(session, client=client, body=request))

    last = wait_for_start(session, last)
    print(f"{last.id} started at {last.position}")

    print("jobs:", *(job.id for job in all_jobs(session)))

    for event in job_events(session):
        print(event.type_, event.job.id)
        if event.job.index == last.index and event.job.state == JobState.FINISHED:
            break

    delete_session.sync(session, client=client)


if __name__ == "__main__":
    main()

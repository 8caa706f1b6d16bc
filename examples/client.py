#!/usr/bin/env python3
"""Ask a coordinator for factors or for L-functions, from the .proto file alone.

    pip install grpcio grpcio-tools
    examples/client.py http://127.0.0.1:7420 '[[0,1,1],[1,0,0,1]]' 2..100
    examples/client.py http://127.0.0.1:7420 --lfunctions '[[0,1,1],[1,0,0,1]]' 'x^5 + 1'

G2EULER_TOKEN holds the client token, and G2EULER_TLS_CA names a certificate authority.
"""

import json
import os
import sys
from pathlib import Path

import grpc

sys.path.append(str(Path(__file__).resolve().parent.parent / "proto"))
messages, services = grpc.protos_and_services("g2euler/v1/g2euler.proto")

TOKEN = os.environ.get("G2EULER_TOKEN")
METADATA = [("authorization", f"Bearer {TOKEN}")] if TOKEN else []


def connect(url: str) -> grpc.Channel:
    scheme, _, address = url.partition("://")
    if scheme != "https":
        return grpc.insecure_channel(address)
    authority = os.environ.get("G2EULER_TLS_CA")
    roots = Path(authority).read_bytes() if authority else None
    return grpc.secure_channel(address, grpc.ssl_channel_credentials(roots))


def print_factors(channel: grpc.Channel, curve: str, primes: str) -> int:
    jobs = services.JobsStub(channel)
    request = messages.SubmitRequest(surface={"curve": curve}, primes=primes)
    job = jobs.Submit(request, metadata=METADATA).job
    for page in jobs.Results(messages.ResultsRequest(job=job, wait=True), metadata=METADATA):
        for row in page.factors:
            factor = [int(coefficient) for coefficient in row.euler_factor]
            print(f"{row.norm}.{row.index}", factor or row.reason)
    return int(job)


def print_lfunctions(channel: grpc.Channel, curves: list[str]) -> int:
    """One call takes up to 10,000 curves. With `more=True`, Surveys.Add brings further ones."""
    surveys = services.SurveysStub(channel)
    request = messages.AskRequest(
        question=json.dumps({"kind": "lfunction", "digits": 6}),
        curves=[{"label": str(n), "surface": {"curve": c}} for n, c in enumerate(curves, 1)],
    )
    job = surveys.Ask(request, metadata=METADATA).job
    for page in surveys.Answers(messages.AnswersRequest(job=job, wait=True), metadata=METADATA):
        for answer in page.answers:
            if answer.reason:
                print(f"{answer.label}: {answer.reason}")
                continue
            record = json.loads(answer.record)
            names = ["conductor", "analytic_rank", "leading_coefficient"]
            print(f"{answer.label}:", ", ".join(f"{name} {record[name]}" for name in names))
    return int(job)


def main(url: str, *arguments: str) -> None:
    with connect(url) as channel:
        if arguments[0] == "--lfunctions":
            job = print_lfunctions(channel, list(arguments[1:]))
        elif len(arguments) == 2:
            job = print_factors(channel, *arguments)
        else:
            sys.exit(__doc__)
        # A stream also ends when the job is cancelled, or fails.
        statuses = services.JobsStub(channel).Watch(messages.JobRequest(job=job), metadata=METADATA)
        status = next(statuses)
        if status.state != messages.JOB_STATE_DONE:
            sys.exit(f"job {job}: {messages.JobState.Name(status.state)} {status.error}")


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    try:
        main(*sys.argv[1:])
    except grpc.RpcError as error:
        sys.exit(f"{error.code().name}: {error.details()}")

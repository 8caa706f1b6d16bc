#!/usr/bin/env python3
"""Submit a job to a coordinator and stream its factors, from the .proto file alone.

    pip install grpcio grpcio-tools
    examples/client.py http://127.0.0.1:7420 '[[0,1,1],[1,0,0,1]]' 2..100

G2EULER_TOKEN holds the client token, and G2EULER_TLS_CA names a certificate authority.
"""

import os
import sys
from pathlib import Path

import grpc

sys.path.append(str(Path(__file__).resolve().parent.parent / "proto"))
messages, services = grpc.protos_and_services("g2euler/v1/g2euler.proto")


def connect(url: str) -> grpc.Channel:
    scheme, _, address = url.partition("://")
    if scheme != "https":
        return grpc.insecure_channel(address)
    authority = os.environ.get("G2EULER_TLS_CA")
    roots = Path(authority).read_bytes() if authority else None
    return grpc.secure_channel(address, grpc.ssl_channel_credentials(roots))


def main(url: str, curve: str, primes: str) -> None:
    token = os.environ.get("G2EULER_TOKEN")
    metadata = [("authorization", f"Bearer {token}")] if token else []
    with connect(url) as channel:
        jobs = services.JobsStub(channel)
        request = messages.SubmitRequest(surface={"curve": curve}, primes=primes)
        job = jobs.Submit(request, metadata=metadata).job
        results = messages.ResultsRequest(job=job, wait=True)
        for page in jobs.Results(results, metadata=metadata):
            for row in page.factors:
                factor = [int(coefficient) for coefficient in row.euler_factor]
                print(f"{row.norm}.{row.index}", factor or row.reason)
        # The stream also ends when the job is cancelled, or fails.
        status = next(jobs.Watch(messages.JobRequest(job=job), metadata=metadata))
        if status.state != messages.JOB_STATE_DONE:
            sys.exit(f"job {job}: {messages.JobState.Name(status.state)} {status.error}")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    try:
        main(*sys.argv[1:])
    except grpc.RpcError as error:
        sys.exit(f"{error.code().name}: {error.details()}")

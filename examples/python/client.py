"""Imports a list, runs an audit and follows events, through Rollcall's gRPC API.

First generate the package `rollcall` from the .proto files, as docs/api.md shows.
"""

import argparse
import csv
import os
from collections.abc import Iterator
from pathlib import Path

import grpc
from rollcall.v1 import coordinator_pb2 as api
from rollcall.v1.coordinator_pb2_grpc import CoordinatorStub

TAGS_IN_A_MESSAGE = 1000


def connect(address: str, ca: Path | None) -> grpc.Channel:
    if ca is None:
        return grpc.insecure_channel(address)
    tls = grpc.ssl_channel_credentials(ca.read_bytes())
    token = grpc.access_token_call_credentials(os.environ["ROLLCALL_TOKEN"].strip())
    return grpc.secure_channel(address, grpc.composite_channel_credentials(tls, token))


def import_messages(header: list[str], rows: list[list[str]]) -> Iterator[api.ImportRequest]:
    yield api.ImportRequest(options=api.ImportOptions(tag_count=len(rows), columns=header[1:]))
    for start in range(0, len(rows), TAGS_IN_A_MESSAGE):
        part = rows[start : start + TAGS_IN_A_MESSAGE]
        yield api.ImportRequest(tags=[api.ListedTag(epc=row[0], values=row[1:]) for row in part])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("list", type=Path, help="CSV with a header, and hex EPCs in its first column")
    parser.add_argument("--coordinator", default="127.0.0.1:7420", metavar="HOST:PORT")
    parser.add_argument("--ca", type=Path, help="use TLS, and the operator's token in ROLLCALL_TOKEN")
    parser.add_argument("--follow", action="store_true", help="go on after this audit's events")
    args = parser.parse_args()
    coordinator = CoordinatorStub(connect(args.coordinator, args.ca))

    with args.list.open(newline="", encoding="utf-8-sig") as file:
        header, *rows = filter(None, csv.reader(file))
    print(coordinator.ImportInventory(import_messages(header, rows)).listed, "tags listed")

    started = coordinator.StartAudit(api.StartAuditRequest())
    *_, audit = coordinator.WatchAudit(api.AuditRequest(id=started.id))
    if audit.state != api.Audit.STATE_FINISHED:
        raise SystemExit(f"audit {audit.id} has no verdicts: {api.Audit.State.Name(audit.state)}")
    print(f"audit {audit.id} is {'complete' if audit.complete else 'PARTIAL'}: {audit.counts.missing} missing")

    # A real client stores the ID of the last event that it handled, and passes it as `after`.
    for event in coordinator.WatchEvents(api.WatchEventsRequest(after=0, follow=True)):
        print(event.id, event.type, event.epc or event.reader or event.audit, flush=True)
        if event.type == "audit_finished" and event.audit == audit.id and not args.follow:
            break


if __name__ == "__main__":
    main()

"""Prints the EPCs that sllurp reads from the LLRP reader on a loopback port, once it has read COUNT of them."""

import sys
import threading

from sllurp.llrp import LLRPReaderClient, LLRPReaderConfig

port, count = map(int, sys.argv[1:])
epcs, enough = set(), threading.Event()


def take(_reader, tags):
    epcs.update(tag["EPC"].decode().upper() for tag in tags)
    if len(epcs) >= count:
        enough.set()


client = LLRPReaderClient("127.0.0.1", port, LLRPReaderConfig({"report_every_n_tags": 1, "session": 0}))
client.add_tag_report_callback(take)
client.connect()
enough.wait(30)
client.disconnect(timeout=5)
print("\n".join(sorted(epcs)))

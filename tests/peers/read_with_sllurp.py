"""Prints the EPCs that sllurp reads from the LLRP reader on a loopback port, once it has read COUNT of them."""

import sys

from sllurp.llrp import LLRPReaderClient, LLRPReaderConfig

port, count = map(int, sys.argv[1:])
epcs = set()


def take(reader, tags):
    epcs.update(tag["EPC"].decode().upper() for tag in tags)
    # sllurp listens for an answer only after it has asked, so from another thread a quick reader's answer is lost.
    if len(epcs) >= count and not reader.disconnect_requested.is_set():
        reader.disconnect()


client = LLRPReaderClient("127.0.0.1", port, LLRPReaderConfig({"report_every_n_tags": 1, "session": 0}))
client.add_tag_report_callback(take)
client.connect()
client.join(60)
if client.is_alive():
    client.hard_disconnect()
    sys.exit(f"sllurp did not finish, and has read {sorted(epcs)}")
print("\n".join(sorted(epcs)))

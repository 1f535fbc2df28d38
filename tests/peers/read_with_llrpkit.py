"""Prints the EPCs that llrpkit reads from the LLRP reader on a loopback port, once it has read COUNT of them."""

import asyncio
import sys
from contextlib import aclosing

from llrpkit import Reader

SINGLE_TARGET = 1


async def main(port, count):
    epcs = set()
    async with (
        Reader("127.0.0.1", port) as reader,
        aclosing(reader.inventory(session=2, search_mode=SINGLE_TARGET, duration=60)) as tags,
    ):
        async for tag in tags:
            epcs.add(tag.epc.hex().upper())
            if len(epcs) >= count:
                break
    print("\n".join(sorted(epcs)))


asyncio.run(main(*map(int, sys.argv[1:])))

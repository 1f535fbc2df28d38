"""Prints seeded identities of every scheme as epcpy codes them: hex, pure identity URI and tag URI."""

import random
import string
import sys

import epcpy

rng = random.Random(1)
# epcpy cuts a reference short at a colon or a dot, and counts an escape as three characters.
GS1 = string.ascii_letters + string.digits + "!'()*+,-;=_"


def digits(count):
    return "".join(rng.choices(string.digits, k=count))


def text(most, alphabet=GS1, escape="%2F"):
    longest = "".join(rng.choices(alphabet, k=most - 1))
    return "A" + rng.choice([longest, longest[: rng.randrange(most - 3)] + escape])


def bodies(length):
    prefix = digits(length)
    twelve = f"{prefix}.{digits(12 - length)}"
    return {
        "sgtin-96": f"{prefix}.{digits(13 - length)}.{rng.getrandbits(38)}",
        "sgtin-198": f"{prefix}.{digits(13 - length)}.{text(20)}",
        "sscc-96": f"{prefix}.{digits(17 - length)}",
        "sgln-96": f"{twelve}.{rng.getrandbits(41)}",
        "sgln-195": f"{twelve}.{text(20)}",
        "grai-96": f"{twelve}.{rng.getrandbits(38)}",
        "grai-170": f"{twelve}.{text(16)}",
        "giai-96": f"{prefix}.{rng.getrandbits(40)}",
        "giai-202": f"{prefix}.{text(30 - length)}",
        "gsrn-96": f"{prefix}.{digits(17 - length)}",
        "gsrnp-96": f"{prefix}.{digits(17 - length)}",
        "gdti-96": f"{twelve}.{rng.getrandbits(41)}",
        "gdti-174": f"{twelve}.{text(17)}",
        "cpi-96": f"{prefix}.{rng.randrange(1, 10 ** (15 - length))}.{rng.getrandbits(31)}",
        "cpi-var": f"{prefix}.{text(30 - length, 'ABCXYZ0189-', '%23')}.{rng.randrange(10**12)}",
        "usdod-96": f"{''.join(rng.choices('ABCXYZ0189', k=rng.choice([5, 6])))}.{rng.getrandbits(36)}",
    }


for length in [*range(6, 12)] * 5:
    for scheme, body in bodies(length).items():
        filter_value = rng.randrange(8)
        identity = epcpy.epc_pure_identity_to_tag_encodable(f"urn:epc:id:{scheme.split('-')[0]}:{body}")
        coding = identity.BinaryCodingScheme(scheme)
        module = sys.modules[type(identity).__module__]
        filters = getattr(module, f"{type(identity).__name__}FilterValue")
        options = {"binary_coding_scheme": coding, "filter_value": filters(str(filter_value))}
        print(identity.hex(**options), identity.epc_uri, identity.tag_uri(**options), sep="\t")

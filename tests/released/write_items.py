"""Prints a Rust program that uses every public item in the given files of rustdoc JSON. See README.md."""

import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

Json = dict[str, Any]

HEAD = """\
//! A program written against the first release. It only has to compile. `write_items.py` made it; never edit it.

#![allow(warnings, clippy::all)]

/// A value of a type that belongs to a crate which these tests cannot name.
fn any<T>() -> T {
    unimplemented!()
}
"""
# Messages may gain fields, so the generated code is checked by its descriptors.
GENERATED = "rollcall_proto::v1"
STANDARD = {"core", "alloc", "std"}
# The public paths of other crates' items. Each is a part of the path at which its item is defined.
ELSEWHERE = [
    "fastrand::Rng",
    "rusqlite::Error",
    "serde::Deserialize",
    "serde::Serialize",
    "serde::de::DeserializeOwned",
    "serde_json::Error",
    "serde_json::Map",
    "serde_json::Value",
    "tokio::io::AsyncRead",
    "tokio::io::AsyncWrite",
    "tokio::net::TcpListener",
    "tokio::sync::mpsc::Receiver",
    "tokio::sync::mpsc::UnboundedReceiver",
    "tokio::sync::mpsc::UnboundedSender",
    "tokio::sync::watch::Receiver",
    "tokio::sync::watch::Sender",
    "tokio::time::Instant",
    "tokio_stream::Stream",
    "tokio_util::sync::CancellationToken",
    "tonic::Status",
    "tonic::service::Interceptor",
    "tonic::service::Routes",
    "tonic::transport::Channel",
]
REEXPORTERS = {"serde_core": "serde", "futures_core": "tokio_stream"}
PRELUDE = {"Option", "Vec", "String", "Box", "Clone", "Copy", "Default", "PartialEq", "Eq", "PartialOrd", "Ord", "Send",
           "Sync", "From", "Into", "TryFrom", "Iterator", "IntoIterator", "Fn", "FnMut", "FnOnce", "AsRef", "Future"}
# Traits that the compiler hands out, apart from Send and Sync, and those that only it may name.
INCIDENTAL = {"Freeze", "Unpin", "UnsafeUnpin", "UnwindSafe", "RefUnwindSafe", "StructuralPartialEq", "TrivialClone",
              "Drop"}


class Unnameable(Exception):
    """A type that a program outside the workspace cannot write."""


def split(tagged: Json | str) -> tuple[str, Any]:
    """The variant and the content of one of rustdoc's enums."""
    return (tagged, None) if isinstance(tagged, str) else next(iter(tagged.items()))


def elsewhere(origin: tuple[str, ...]) -> str:
    """The public path of another crate's item."""
    defined = {REEXPORTERS.get(origin[0], origin[0]), *origin[1:]}
    for path in ELSEWHERE:
        if defined.issuperset(path.split("::")):
            return path
    raise Unnameable("::".join(origin))


class Crate:
    """One file of rustdoc JSON, and the way to write its types."""

    def __init__(self, file: Path, public: dict[tuple[str, ...], str]) -> None:
        self.doc: Json = json.loads(file.read_text())
        self.public = public
        self.own = "Self"
        root = self.item(self.doc["root"])
        self.items = sorted(self.walk(root, root["name"]), key=lambda found: found[0])
        for path, item in self.items:
            public.setdefault(self.origin(item["id"]), path)

    def item(self, number: int) -> Json:
        found: Json = self.doc["index"][str(number)]
        return found

    def origin(self, number: int) -> tuple[str, ...]:
        return tuple(self.doc["paths"].get(str(number), {}).get("path", ["?"]))

    def walk(self, module: Json, prefix: str) -> Iterator[tuple[str, Json]]:
        for item in map(self.item, module["inner"]["module"]["items"]):
            name = item["name"]
            if use := item["inner"].get("use"):
                name = use["name"]
                item = self.doc["index"].get(str(use["id"]), item)
                if use["is_glob"]:
                    yield from self.walk(item, prefix)
                    continue
            yield f"{prefix}::{name}", item
            if "module" in item["inner"]:
                yield from self.walk(item, f"{prefix}::{name}")

    def path(self, path: Json) -> str:
        origin = self.origin(path["id"])
        if origin in self.public:
            name = self.public[origin]
        elif origin[0] in STANDARD:
            name = origin[-1] if origin[-1] in PRELUDE else f"std::{origin[1]}::{origin[-1]}"
        else:
            name = elsewhere(origin)
        return name + self.arguments(path["args"])

    def arguments(self, arguments: Json | None) -> str:
        if not arguments:
            return ""
        kind, given = split(arguments)
        if kind == "parenthesized":
            return f"({', '.join(map(self.type, given['inputs']))}){self.output(given['output'])}"
        words = [self.type(each["type"]) if "type" in each else each["lifetime"] for each in given["args"]]
        words += [f"{each['name']} = {self.type(each['binding']['equality']['type'])}" for each in given["constraints"]]
        return f"<{', '.join(words)}>" if words else ""

    def output(self, output: Json | None) -> str:
        return f" -> {self.type(output)}" if output else ""

    def bounds(self, bounds: list[Json]) -> str:
        return " + ".join(
            bound["outlives"] if "outlives" in bound else self.path(bound["trait_bound"]["trait"])
            for bound in bounds
            if "use" not in bound
        )

    def type(self, tagged: Json) -> str:
        kind, inner = split(tagged)
        match kind:
            case "primitive" | "generic":
                return self.own if inner == "Self" else str(inner)
            case "resolved_path":
                return self.path(inner)
            case "borrowed_ref":
                target = self.type(inner["type"])
                lifetime = f"{inner['lifetime']} " if inner["lifetime"] else ""
                return f"&{lifetime}{'mut ' * inner['is_mutable']}{f'({target})' if ' + ' in target else target}"
            case "slice":
                return f"[{self.type(inner)}]"
            case "array" if inner["len"].isdigit():
                return f"[{self.type(inner['type'])}; {inner['len']}]"
            case "tuple":
                return f"({''.join(self.type(part) + ',' for part in inner)})"
            case "impl_trait":
                return f"impl {self.bounds(inner)}"
            case "dyn_trait":
                parts = [self.path(part["trait"]) for part in inner["traits"]]
                return "dyn " + " + ".join(filter(None, [*parts, inner["lifetime"]]))
        raise Unnameable(kind)

    def generics(self, *scopes: Json) -> tuple[str, str]:
        """The parameters, and the `where` clause."""
        names = []
        clauses = []
        for scope in scopes:
            for parameter in scope["params"]:
                kind, inner = split(parameter["kind"])
                if not inner.get("is_synthetic"):
                    names.append(parameter["name"])
                    if kind == "type" and inner["bounds"]:
                        clauses.append(f"{parameter['name']}: {self.bounds(inner['bounds'])}")
            for kind, inner in map(split, scope["where_predicates"]):
                if kind == "bound_predicate":
                    clauses.append(f"{self.type(inner['type'])}: {self.bounds(inner['bounds'])}")
                else:
                    clauses.append(f"{inner['lifetime']}: {' + '.join(inner['outlives'])}")
        names.sort(key=lambda name: not name.startswith("'"))
        return f"<{', '.join(names)}>" if names else "", f" where {', '.join(clauses)}" if clauses else ""

    def nameable(self, tagged: Json) -> str | None:
        try:
            return self.type(tagged)
        except Unnameable:
            return None

    def call(self, path: str, item: Json, *outer: Json) -> str:
        """A function that passes its arguments on, and names the type that comes back."""
        function = item["inner"]["function"]
        names, clause = self.generics(*outer, function["generics"])
        inputs = {f"a{at}": self.nameable(given) for at, (_, given) in enumerate(function["sig"]["inputs"])}
        declared = ", ".join(f"{name}: {given}" for name, given in inputs.items() if given)
        call = f"{path}({', '.join(name if given else 'any()' for name, given in inputs.items())})"
        asynchronous = function["header"]["is_async"]
        call += ".await" * asynchronous
        output = function["sig"]["output"] and self.nameable(function["sig"]["output"])
        if output and "impl " not in output:
            call = f"let _: {output} = {call}"
        word = "async " if asynchronous else "const " if function["header"]["is_const"] and not names else ""
        return f"{word}fn call_{item['name']}{names}({declared}){clause} {{ {call}; }}"

    def pattern(self, path: str, shape: Json | str, is_open: bool) -> str:
        """The arm of a match that binds each public field, and names its type."""
        kind, inner = split(shape)
        numbers = inner if kind == "tuple" else inner["fields"] if inner else []
        is_open = is_open or None in numbers or (isinstance(inner, dict) and inner["has_stripped_fields"])
        fields = [self.item(number) for number in numbers if number is not None]
        bound = [f"{field['name']}: f{at}" for at, field in enumerate(fields)] + [".."] * is_open
        types = [self.nameable(field["inner"]["struct_field"]) or "_" for field in fields]
        checks = " ".join(f"let _: &{each} = f{at};" for at, each in enumerate(types))
        return f"{path} {{ {', '.join(bound)} }} => {{ {checks} }}"

    def data(self, path: str, item: Json) -> Iterator[str]:
        """Uses a struct or an enum. One that was closed must stay so, and gain nothing."""
        kind, inner = split(item["inner"])
        names, _ = self.generics(inner["generics"])
        if kind == "struct":
            arms = [self.pattern(path, inner["kind"], is_non_exhaustive(item))]
        else:
            arms = [
                self.pattern(f"{path}::{each['name']}", each["inner"]["variant"]["kind"], is_non_exhaustive(each))
                for each in map(self.item, inner["variants"])
            ] + ["_ => {}"] * (is_non_exhaustive(item) or inner["has_stripped_variants"])
        if arms != [f"{path} {{ .. }} => {{  }}"]:
            yield f"fn shape{names}(value: &{path}{names}) {{ match value {{ {' '.join(arms)} }} }}"
        traits = set()
        for block in (self.item(number)["inner"]["impl"] for number in inner["impls"]):
            if block["blanket_impl"] or block["is_negative"]:
                continue
            if block["trait"] is None:
                yield from self.methods(path, block)
            elif not names and self.nameable(block["for"]) == path and block["trait"]["path"] not in INCIDENTAL:
                traits.add(self.implemented(block))
        traits.discard("")
        if traits:
            yield f"fn traits() where {path}: {' + '.join(sorted(traits))} {{}}"

    def implemented(self, block: Json) -> str:
        if self.origin(block["trait"]["id"])[-1] == "Deserialize":
            return "serde::de::DeserializeOwned"
        trait = self.nameable({"resolved_path": block["trait"]}) or ""
        return "" if block["generics"]["params"] or "'_" in trait or "&" in trait else trait

    def methods(self, path: str, block: Json) -> Iterator[str]:
        self.own = self.type(block["for"])
        for member in map(self.item, block["items"]):
            if "function" in member["inner"]:
                yield self.call(f"{path}::{member['name']}", member, block["generics"])
            else:
                constant = self.nameable(member["inner"]["assoc_const"]["type"]) or "_"
                yield f"fn get_{member['name']}() {{ let _: {constant} = {path}::{member['name']}; }}"
        self.own = "Self"

    def implementation(self, path: str, trait: Json) -> Iterator[str]:
        """Implements a trait with every method that it had, so that it can neither lose one nor require another."""
        if trait["implementations"] and not trait["items"]:
            return
        yield f"struct Own; impl {path} for Own {{"
        for member in map(self.item, trait["items"]):
            function = member["inner"]["function"]
            names, clause = self.generics(function["generics"])
            inputs = ", ".join(f"{name}: {self.type(given)}" for name, given in function["sig"]["inputs"])
            yield f"fn {member['name']}{names}({inputs}){self.output(function['sig']['output'])}{clause} {{ any() }}"
        yield "}"

    def uses(self, path: str, item: Json) -> Iterator[str]:
        kind, inner = split(item["inner"])
        if kind == "function":
            yield self.call(path, item)
        elif kind in ("struct", "enum"):
            yield from self.data(path, item)
        elif kind == "trait":
            yield from self.implementation(path, inner)
        elif kind == "constant":
            yield f"fn get() {{ let _: {self.nameable(inner['type']) or '_'} = {path}; }}"


def is_non_exhaustive(item: Json) -> bool:
    return "non_exhaustive" in item["attrs"]


def main() -> None:
    public: dict[tuple[str, ...], str] = {}
    crates = [Crate(Path(file), public) for file in sorted(sys.argv[1:])]
    print(HEAD)
    for crate in crates:
        for path, item in crate.items:
            if not path.startswith(f"{GENERATED}::"):
                print("#[rustfmt::skip]\nconst _: () = {")
                print(f"    use {path};")
                for line in crate.uses(path, item):
                    # Within its own block, an item goes by its last name.
                    print("   ", re.sub(rf"{path}\b", path.rsplit("::", 1)[1], line))
                print("};")


if __name__ == "__main__":
    main()

"""A later version may accept more and say more than a released one, and never less.

An OpenAPI document is reduced to routes, their parts (parameters, request, replies), and each part's fields. A field
has a path such as `$.runs[].start`, and words: its types, `=never` for a fixed value, and `required`.
"""

import json

import pytest

from tests.samples import FIXTURES

STORED = json.loads((FIXTURES / "releases" / "4f3bb07" / "api.json").read_text())
RELEASED = {
    route: {
        part: {path: set(words.split()) for path, words in STORED["shapes"][shape].items()}
        for part, shape in parts.items()
    }
    for route, parts in STORED["routes"].items()
}


def alternatives(schema, named):
    if "$ref" in schema:
        return alternatives(named[schema["$ref"].rpartition("/")[2]], named)
    options = schema.get("anyOf") or schema.get("oneOf")
    return [found for option in options for found in alternatives(option, named)] if options else [schema]


def types_of(schema):
    if values := [schema["const"]] if "const" in schema else schema.get("enum"):
        return {f"={value}" for value in values}
    types = schema.get("type", "any")
    if isinstance(types, list):
        return set(types)
    return {f"{types}:{schema['format']}" if "format" in schema else types}


def fields_of(schemas, named, path="$", required=False):
    options = [option for schema in schemas for option in alternatives(schema, named)]
    fields = {path: set().union(*map(types_of, options), ["required"] if required else [])}
    objects = [option for option in options if "properties" in option]
    for name in dict.fromkeys(name for option in objects for name in option["properties"]):
        inner = [option["properties"][name] for option in objects if name in option["properties"]]
        always = all(name in option.get("required", ()) for option in objects)
        fields |= fields_of(inner, named, f"{path}.{name}", always)
    for keyword, step in (("items", "[]"), ("additionalProperties", "{}")):
        if inner := [option[keyword] for option in options if isinstance(option.get(keyword), dict)]:
            fields |= fields_of(inner, named, path + step)
    return fields


def parts_of(operation, named):
    parts, request = {"parameters": {}}, operation.get("requestBody", {})
    for given in operation.get("parameters", ()):
        parts["parameters"] |= fields_of([given["schema"]], named, f"{given['in']}:{given['name']}", given["required"])
    for name, body in {"request": request, **operation["responses"]}.items():
        for media, content in body.get("content", {}).items():
            schema = content.get("schema", {})
            parts[f"{name} {media}"] = fields_of([schema], named, required=body.get("required", False))
        if name != "request" and "content" not in body:
            parts[name] = {}
    return parts


def reduced(document):
    return {
        f"{method.upper()} {path}": parts_of(operation, document["components"]["schemas"])
        for path, operations in document["paths"].items()
        for method, operation in operations.items()
    }


def covers(wide, narrow):
    def wider(word):
        return "string" if word.startswith(("=", "string:")) else {"integer": "number"}.get(word)

    return all(wide & {word, wider(word), "any"} for word in narrow - {"required"})


def request_faults(old, new):
    yield from (f"{path} accepts less" for path in old if path in new and not covers(new[path], old[path]))
    for path, words in new.items():
        # A new, optional object may have required fields of its own.
        was_sent = "." not in path or path.rpartition(".")[0] in old
        if was_sent and "required" in words - old.get(path, set()):
            yield f"{path} is newly required"


def reply_faults(old, new):
    for path in old.keys() & new.keys():
        # A list of fixed values, such as the kinds of device, may grow.
        more = {word for word in new[path] if word[0] == "=" and any(was[0] == "=" for was in old[path])}
        if not covers(old[path], new[path] - more):
            yield f"{path} has a new type"
        if "required" in old[path] - new[path]:
            yield f"{path} may be left out"


def route_faults(old, new):
    yield from (f"{part} is gone" for part in old if part not in new)
    for part, fields in new.items():
        was = old.get(part, {})
        check = request_faults if part.startswith(("parameters", "request")) else reply_faults
        gone = [f"{path} is gone" for path in was if path not in fields]
        yield from (f"{part}: {fault}" for fault in [*gone, *check(was, fields)])


def faults(document):
    routes = reduced(document)
    return [
        f"{route}: {fault}"
        for route, parts in RELEASED.items()
        for fault in (route_faults(parts, routes[route]) if route in routes else ["the route is gone"])
    ]


@pytest.fixture
def document(web):
    return web.get("/openapi.json").json()


def test_every_released_route_parameter_and_field_is_still_there(document):
    assert faults(document) == []


def test_routes_fields_and_fixed_values_may_be_added(document):
    named = document["components"]["schemas"]
    document["paths"]["/api/v1/new"] = document["paths"]["/api/v1/homes"]
    named["Wish"]["properties"]["new"] = {"$ref": "#/components/schemas/Choice"}
    named["Run"]["properties"]["new"] = {"type": "string"}
    named["Run"]["required"].append("new")
    named["Choice"]["properties"]["cost"]["anyOf"].append({"const": "new"})
    assert faults(document) == []


def test_each_kind_of_break_is_noticed(document):
    named, home = document["components"]["schemas"], "/api/v1/homes/{home_id}"
    del document["paths"][f"{home}/plan"]["post"]
    document["paths"][f"{home}/history"]["get"]["parameters"] = [
        {"in": "header", "name": "key", "required": True, "schema": {"type": "string"}}
    ]
    document["paths"][f"{home}/devices/{{device_id}}/skip"]["post"]["requestBody"] = {
        "required": True,
        "content": {"application/json": {"schema": {"type": "object"}}},
    }
    del named["Run"]["properties"]["why"]
    named["Run"]["properties"]["end"] = {"anyOf": [named["Run"]["properties"]["end"], {"type": "null"}]}
    named["Run"]["required"].remove("start")
    named["Wish"]["properties"]["energy_kwh"] = {"type": "integer"}
    named["Wish"]["required"] = ["finish_by"]
    assert {fault.rpartition(": ")[2] for fault in faults(document)} >= {
        "the route is gone",
        "query:by is gone",
        "header:key is newly required",
        "$ is newly required",
        "$.runs[].why is gone",
        "$.runs[].end has a new type",
        "$.runs[].start may be left out",
        "$.energy_kwh accepts less",
        "$.finish_by is newly required",
    }

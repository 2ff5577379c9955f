"""What today's code has taken away from a release. Adding is never a break. Each function yields a line for each."""

_POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
_BY_NAME = ("POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY")
_MORE_VALUES = [(None, "?"), (None, "+"), (None, "*"), ("?", "*"), ("+", "*")]  # argparse's nargs, before and after
_GONE = object()


def in_data(old, new, where=""):
    """Dictionaries may gain keys. Everything else must be equal."""
    if isinstance(old, dict) and isinstance(new, dict):
        for place, before, after in _pairs(old, new, where):
            yield from [f"{place} is gone"] if after is _GONE else in_data(before, after, place)
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for position, (before, after) in enumerate(zip(old, new, strict=True)):
            yield from in_data(before, after, f"{where}[{position}]")
    elif old != new:
        yield f"{where} was {old!r:.200}, and is {new!r:.200}"


def in_commands(old, new):
    for command, before, after in _pairs(old, new, "stopcheck"):
        if after is _GONE:
            yield f"{command} is gone"
            continue
        for place, was, now in _pairs(before, after, command):
            if now is _GONE:
                yield f"{place} is gone"
                continue
            if was["values"] != now["values"] and (was["values"], now["values"]) not in _MORE_VALUES:
                yield f"{place} takes another number of values"
            if now["choices"] and not (was["choices"] and set(was["choices"]) <= set(now["choices"])):
                yield f"{place} has fewer choices"
        for flag, now in after.items():
            if now["required"] and not before.get(flag, {}).get("required"):
                yield f"{command} {flag} is newly required"


def in_python(old, new, where):
    """`old` and `new` describe one function, class or constant."""
    if "parameters" in old:
        yield from in_parameters(old["parameters"], new.get("parameters", []), where)
    if old.get("value") != new.get("value"):
        yield f"{where} has another value"
    for base in set(old.get("caught_as", [])) - set(new.get("caught_as", [])):
        yield f"{where} is no longer caught as {base}"
    for place, before, after in _pairs(old.get("members", {}), new.get("members", {}), where):
        yield from [f"{place} is gone"] if after is _GONE else in_python(before, after, place)


def in_parameters(old, new, where):
    """Every call that fitted `old` must fit `new`, and give each value to the parameter of the same name."""
    by_name, kinds = {each["name"]: each for each in new}, {each["kind"] for each in new}
    positions = [each["name"] for each in new if each["kind"] in _POSITIONAL]
    for position, was in enumerate(old):
        name, now = was["name"], by_name.get(was["name"])
        if was["kind"].startswith("VAR"):
            if was["kind"] not in kinds:
                yield f"{where}: {name} is gone"
        elif now is None:
            if was["kind"] != "KEYWORD_ONLY" or "VAR_KEYWORD" not in kinds:
                yield f"{where}: {name} is gone"
        elif was["kind"] in _POSITIONAL and positions[position : position + 1] != [name]:
            yield f"{where}: {name} has lost its position"
        elif was["kind"] in _BY_NAME and now["kind"] not in _BY_NAME:
            yield f"{where}: {name} cannot be given by name"
    required = {each["name"] for each in old if each["required"]}
    yield from (
        f"{where}: {each['name']} is newly required"
        for each in new
        if each["required"] and each["name"] not in required
    )


def in_api(old, new):
    """`old` and `new` are OpenAPI documents."""
    old, new = (_without_references(document["paths"], document) for document in (old, new))
    operations = (
        {f"{verb.upper()} {path}": each for path in paths for verb, each in paths[path].items()} for paths in (old, new)
    )
    for place, before, after in _pairs(*operations, ""):
        if after is _GONE:
            yield f"{place} is gone"
            continue
        yield from _in_schema(_query(before), _query(after), f"{place} parameter", sent=True)
        was, now = before.get("requestBody", {}), after.get("requestBody", {})
        if now.get("required") and not was.get("required"):
            yield f"{place} request is newly required"
        yield from _in_body(was, now, f"{place} request", sent=True)
        for answer, was, now in _pairs(before["responses"], after["responses"], place):
            yield from [f"{answer} is gone"] if now is _GONE else _in_body(was, now, answer, sent=False)


def _query(operation):
    """An operation's parameters, as the schema of one object."""
    parameters = operation.get("parameters", [])
    return {
        "properties": {each["name"]: each["schema"] for each in parameters},
        "required": [each["name"] for each in parameters if each.get("required")],
    }


def _in_body(old, new, where, *, sent):
    for place, before, after in _pairs(old.get("content", {}), new.get("content", {}), where):
        yield from (
            [f"{place} is gone"] if after is _GONE else _in_schema(before["schema"], after["schema"], place, sent=sent)
        )


def _in_schema(old, new, where, *, sent):
    """What a program `sent` must still be accepted, and what it received must still have its shape."""
    old, new = _merged(old), _merged(new)
    if _type(old) != _type(new) and _type(old if not sent else new) != (None, None):
        yield f"{where} has another type"
        return
    if sent and old.get("nullable") and not new.get("nullable"):
        yield f"{where} may no longer be null"
    if not sent and new.get("nullable") and not old.get("nullable") and "type" in old:
        yield f"{where} may now be null"
    if "enum" in new and (not set(old["enum"]) <= set(new["enum"]) if "enum" in old else sent):
        yield f"{where} has fewer choices"
    for part in ("items", "additionalProperties"):
        if isinstance(old.get(part), dict) and isinstance(new.get(part, {}), dict):
            yield from _in_schema(old[part], new.get(part, {}), f"{where}[]", sent=sent)

    before, after = _fields(old, sent), _fields(new, sent)
    for place, was, now in _pairs(before, after, where):
        yield from [f"{place} is gone"] if now is _GONE else _in_schema(was, now, place, sent=sent)
    was_required, is_required = set(old.get("required", [])) & set(before), set(new.get("required", [])) & set(after)
    if sent:
        yield from (f"{where} {name} is newly required" for name in sorted(is_required - was_required))
    else:
        yield from (f"{where} {name} may now be left out" for name in sorted(was_required & set(after) - is_required))


def _type(schema):
    """The width of a number is left out, since it follows the database."""
    return schema.get("type"), schema.get("format") if schema.get("type") == "string" else None


def _fields(schema, sent):
    hidden = "readOnly" if sent else "writeOnly"
    return {name: field for name, field in schema.get("properties", {}).items() if not field.get(hidden)}


def _merged(schema):
    """drf-spectacular wraps a named schema in allOf, and joins choices to their blank and null with oneOf."""
    parts = [*schema.get("allOf", []), *schema.get("oneOf", [])]
    merged = {key: value for part in [*reversed(parts), schema] for key, value in part.items()}
    if parts and "enum" in merged:
        merged["enum"] = [choice for part in parts for choice in part.get("enum", [])]
    return merged


def _without_references(part, document, inside=()):
    if isinstance(part, list):
        return [_without_references(each, document, inside) for each in part]
    if not isinstance(part, dict):
        return part
    if "$ref" not in part:
        return {key: _without_references(each, document, inside) for key, each in part.items()}
    name = part["$ref"].rpartition("/")[2]
    if name in inside:  # a schema that holds itself
        return {}
    return _without_references(document["components"]["schemas"][name], document, (*inside, name))


def _pairs(old, new, where):
    return ((f"{where} {key}".strip(), value, new.get(key, _GONE)) for key, value in old.items())

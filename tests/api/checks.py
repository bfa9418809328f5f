def refused(response, status, field=None):
    """Asserts the contract's error shape, and returns the message."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/json"
    error = response.json()["error"]
    assert set(error) >= {"code", "message", "field"}
    assert error["field"] == field
    return error["message"]


def changed(document, path, value):
    """A copy with the value at a dotted path replaced, or removed if `value` is `...`."""
    head, _, rest = path.partition(".")
    copy = document.copy()
    key = int(head) if isinstance(copy, list) else head
    if rest:
        copy[key] = changed(copy[key], rest, value)
    elif value is ...:
        del copy[key]
    else:
        copy[key] = value
    return copy

"""Fills in a page's form as a browser would: what isn't changed is sent as the page had it."""

from html.parser import HTMLParser


class Forms(HTMLParser):
    """`inputs` are by the action of their form. `marked` are those that are shown as refused."""

    def __init__(self, text):
        super().__init__()
        self.inputs, self.marked, self.folds = {}, [], []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        has = dict(attributes)
        if tag == "form":
            self.form = self.inputs.setdefault(has["action"], {})
        elif tag == "details":
            self.folds.append("open" in has)
        elif tag == "select":
            self.select = self.form[has["name"]] = []
        elif tag == "option" and (not self.select or "selected" in has):
            self.select[:] = [has["value"]]
        elif tag == "input":
            is_sent = has.get("type") not in ("checkbox", "radio") or "checked" in has
            self.form.setdefault(has["name"], []).extend([has.get("value", "")] * is_sent)
        elif has.get("class") == "error" and all(self.folds):
            self.marked.append(has["id"].removesuffix("-note"))

    def handle_endtag(self, tag):
        if tag == "details":
            self.folds.pop()


def submit(web, address, changes=None, action=None, **options):
    inputs = Forms(web.get(address).text).inputs[action := action or address.partition("?")[0]]
    assert (changes or {}).keys() <= inputs.keys()
    return web.post(action, data=inputs | (changes or {}), **options)

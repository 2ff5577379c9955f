from html.parser import HTMLParser

_TYPED = {"date": "2026-12-15", "time": "09:00", "number": "60", "email": "planner@example.org"}


class Page(HTMLParser):
    """A page as a browser parses it: its `tags`, and the `forms` that it posts, each filled in as a user might."""

    def __init__(self, text):
        super().__init__()
        self.tags, self.forms = [], []
        self._fields, self._select = {}, None
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self.tags.append((tag, given))
        name, kind, value = given.get("name"), given.get("type"), given.get("value") or ""
        if tag == "form":
            self._fields = {}
            if given.get("method") == "post":
                self.forms.append((given.get("action"), self._fields))
        elif tag == "option":
            if "selected" in given or not self._fields.get(self._select):
                self._fields[self._select] = value
        elif tag == "select":
            self._select = name
        elif kind == "radio" or (tag == "button" and name and value):
            if "checked" in given or name not in self._fields:
                self._fields[name] = value
        elif kind == "checkbox":
            if "checked" in given:
                self._fields[name] = value or "on"
        elif tag in ("input", "textarea") and name and kind != "file" and name != "csrfmiddlewaretoken":
            self._fields[name] = value or (_TYPED.get(kind, "Typed") if "required" in given else "")

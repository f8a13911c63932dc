"""A program that uses a room through its routes and topics, and writes down what it is given."""

from concurrent.futures import ThreadPoolExecutor

from tests.releases.tour import fields
from tests.support.live import CuedWatch, LiveRoom, until


class Visitor(LiveRoom):
    """`seen` holds facts by subject. A later release must give at least the same facts."""

    def __init__(self, *arguments):
        self.seen = {}
        super().__init__(*arguments)
        self.meanwhile = self.enter_context(ThreadPoolExecutor()).submit

    def note(self, subject, value):
        self.seen[subject] = sorted(fields(value).union(self.seen.get(subject, ())))
        return value

    def ask(self, method, path, **request):
        reply = self.http.request(method, path, **request)
        assert reply.status_code == 200, f"{method} {path}: {reply.text}"
        return self.note(f"{method} {path.partition('?')[0]}", reply.json())

    def get(self, path):
        return self.ask("GET", f"/api/{path}")

    def post(self, path, **body):
        return self.ask("POST", path, json=body)

    def patch(self, path, **body):
        return self.ask("PATCH", f"/api/{path}", json=body)

    def put(self, path, content):
        return self.ask("PUT", f"/api/{path}", content=content)

    def fetch(self, subject, path):
        """Note the kind of file that a route gives."""
        reply = self.http.get(path).raise_for_status()
        self.seen[f"file {subject}"] = [reply.headers["content-type"].partition(";")[0]]
        return reply.content

    def refused(self, path, **body):
        reply = self.http.post(path, json=body)
        self.seen[f"refusal {path}"] = sorted(
            {f"status {reply.status_code}", *fields(reply.json())}
        )

    def whole_state(self):
        return self.http.get("/api/state").json()

    def view(self, name, has, when="running"):
        """Wait until a view has a value under `has`, and note it."""

        def ready():
            shown = self.whole_state()["views"].get(name) or {}
            return shown.get(has) and shown

        return self.note(f"view {name}, {when}", until(ready, 60, 0.1))

    def ended(self, name, when="stopped"):
        """Note what is left of a view once its activity is over: its fields, or that it has gone."""
        if shown := self.whole_state()["views"].get(name):
            self.note(f"view {name}, {when}", shown)
        else:
            self.seen[f"view {name}, {when}"] = ["gone"]

    def news(self, words):
        """Wait for the line of news that holds these words, and note its text."""

        def lines():
            return [line["text"] for line in self.whole_state()["news"] if words in line["text"]]

        self.seen[f"news {words}"] = until(lines, 60, 0.1)[:1]

    def joined(self, device):
        until(lambda: device in [player["device"] for player in self.state["players"]])
        return device

    def wear(self, device, name, **choices):
        self.callback((watch := CuedWatch(self.connect(), device)).close)
        self.post("/api/people/confirm", device=self.joined(device), name=name, **choices)
        return watch

    def simulate(self, kind):
        return self.joined(self.post("/api/simulate", kind=kind)["device"])

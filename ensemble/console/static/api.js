// Talking to the room.

const FRAME_MS = 66, PATIENCE_MS = 4000, RETRY_MS = 700;

// A page's id names its tab and its place, and outlasts a reload. What it has begun in the room ends with it.
const tab = sessionStorage.tab ??= Math.random().toString(36).slice(2);
export const pageId = () => `${tab}${location.hash.slice(0, 40)}`;

export async function call(method, path, body) {
  const json = body !== undefined && !(body instanceof Blob);
  const headers = { "ensemble-page": pageId(), ...json && { "content-type": "application/json" } };
  const reply = await fetch(path, { method, headers, body: json ? JSON.stringify(body) : body })
    .catch(() => { throw new Error("The room is not answering."); });
  const answer = await reply.json().catch(() => ({ error: "The room could not do that." }));
  if (!reply.ok) throw new Error(answer.error);
  return answer;
}

export const url = (path, query = {}) => `/api/${path}?${new URLSearchParams(query)}`;
export const get = (path, query) => call("GET", url(path, query));
export const post = (path, body = {}) => call("POST", `/api/${path}`, body);
export const patch = (path, body) => call("PATCH", `/api/${path}`, body);
export const upload = (path, file, query) => call("PUT", url(path, { name: file.name, ...query }), file);

// The latest of everything, and the room's clock.
export const room = {
  state: null,
  config: null,
  offset: 0,
  now() { return performance.now() / 1000 + this.offset; },
  // The music's time stands still during a pause.
  musicTime() { return this.state.paused_at ?? this.now(); },
  beat() { return ((this.musicTime() - this.state.origin) * this.state.tempo) / 60; },
  async refresh() { this.config = await get("setup"); },
  // [device, name] for each player, and for every device that moves, whether or not it has a seat.
  watches() { return this.state.players.map(({ device }) => [device, this.called(device)]); },
  movers() { return [...this.state.players, ...this.state.waiting].map(({ device }) => [device, this.called(device)]); },
  // A device goes by its wearer's name. A guest's goes by its seat, or with none by its kind.
  called(device) {
    const { players, waiting, sensors, views } = this.state;
    const name = players.find((each) => each.device === device)?.name ?? views.store?.people[device];
    if (name) return name;
    const kinds = [...waiting, ...sensors].map((each) => [each.device, each.kind || each.link?.kind || "sensor"]);
    const kind = new Map(kinds).get(device) ?? "sensor", alike = kinds.filter(([, each]) => each === kind).map(([each]) => each);
    return kind[0].toUpperCase() + kind.slice(1) + (alike.length > 1 ? ` ${alike.indexOf(device) + 1}` : "");
  },
};

// Asks for the state again and again, so a page that stalls simply stops asking.
export function follow(onState, onLost) {
  const socket = new WebSocket(`${location.origin.replace("http", "ws")}/api/live`);
  let asked, best = Infinity, watchdog;
  const lost = () => {
    socket.onclose = socket.onmessage = socket.onopen = null;
    clearTimeout(watchdog);
    socket.close();
    onLost();
    setTimeout(() => follow(onState, onLost), RETRY_MS);
  };
  const ask = () => {
    if (!socket.onclose) return;
    clearTimeout(watchdog);
    watchdog = setTimeout(lost, PATIENCE_MS);
    asked = performance.now();
    if (socket.readyState === WebSocket.OPEN) socket.send(pageId());
  };
  socket.onopen = ask;
  socket.onclose = lost;
  socket.onmessage = async ({ data }) => {
    clearTimeout(watchdog);
    const [state, arrived] = [JSON.parse(data), performance.now()];
    // The quickest recent round trip says most about the room's clock.
    best += 0.05;
    if (arrived - asked <= best) [best, room.offset] = [arrived - asked, state.now - (asked + arrived) / 2000];
    try {
      await onState(state);
    } finally {
      setTimeout(ask, FRAME_MS);
    }
  };
  ask();
}

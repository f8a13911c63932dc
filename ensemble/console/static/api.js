// Talking to the room.

const FRAME_MS = 66, PATIENCE_MS = 4000, RETRY_MS = 700;

export async function call(method, path, body) {
  const json = body !== undefined && !(body instanceof Blob);
  const headers = json ? { "content-type": "application/json" } : {};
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
  beat() { return ((this.now() - this.state.origin) * this.state.tempo) / 60; },
  async refresh() { this.config = await get("setup"); },
  watches() { return this.state.players.map((player) => [player.device, `${player.name} (${player.device})`]); },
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
    if (socket.readyState === WebSocket.OPEN) socket.send("");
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

// The phone's line to the room: a WebSocket, or plain requests where that is refused, as iOS
// does with a certificate that the room signed itself. Both carry lists of [leaf, message].

const POLL_MS = 25, RETRY_MS = 500, MOST_WAITING = 50;
// A socket whose Wi-Fi has gone stays open for minutes. The room is never silent for this long.
const SILENCE_MS = 5000;
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export class Line {
  #socket = null;
  #waiting = [];

  constructor({ device, password }, onOrder, onState) {
    this.login = { device, password };
    this.onOrder = onOrder;
    this.onState = onState;
  }

  send(leaf, message) {
    if (this.#socket) {
      if (this.#socket.bufferedAmount < 20000) this.#socket.send(JSON.stringify([[leaf, message]]));
    } else {
      this.#waiting = [...this.#waiting.slice(-MOST_WAITING), [leaf, message]];
    }
  }

  // Ends only if the room no longer knows this phone.
  async run() {
    for (;;) {
      if (!(await this.#overSocket()) && (await this.#overRequests()) === "refused") return;
      this.onState("lost");
      this.#waiting = [];
      await pause(RETRY_MS);
    }
  }

  #obey(orders) {
    for (const [leaf, message] of orders) this.onOrder(leaf, message);
  }

  #overSocket() {
    return new Promise((resolve) => {
      const socket = new WebSocket(`${location.origin.replace("http", "ws")}/device/socket`);
      let heard = false;
      const end = () => {
        clearTimeout(giveUp);
        this.#socket = socket.onmessage = socket.onclose = null;
        socket.close();
        resolve(heard);
      };
      let giveUp = setTimeout(end, 2000);
      socket.onopen = () => socket.send(JSON.stringify(this.login));
      socket.onmessage = ({ data }) => {
        clearTimeout(giveUp);
        giveUp = setTimeout(end, SILENCE_MS);
        [this.#socket, heard] = [socket, true];
        this.#obey(JSON.parse(data));
      };
      socket.onclose = end;
    });
  }

  async #overRequests() {
    for (;;) {
      const body = JSON.stringify({ ...this.login, said: this.#waiting.splice(0) });
      // Safari has AbortSignal.timeout only from version 16.
      const request = new AbortController(), giveUp = setTimeout(() => request.abort(), 3000);
      try {
        const reply = await fetch("/device/exchange", { method: "POST", body, signal: request.signal });
        if (!reply.ok) return reply.status === 401 ? "refused" : "lost";
        this.#obey(await reply.json());
      } catch {
        return "lost";
      } finally {
        clearTimeout(giveUp);
      }
      if (!this.#waiting.some(([leaf]) => leaf === "pong")) await pause(POLL_MS);
    }
  }
}

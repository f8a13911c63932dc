// Music that the browser plays. It sounds only while it has the room's one slot, and the room is not paused.
import { post, room } from "./api.js";
import { attempt, h } from "./ui.js";

// The audio element that has the slot, the room's number for its piece, and whether the state has shown it yet.
let held;

// An audio element whose own controls ask the room. `title` gives the name under which it is shown.
export function roomAudio(title, attributes = {}) {
  const audio = h("audio", { controls: true, ...attributes });
  const hold = (number) => {
    if (held && held.audio !== audio) held.audio.pause();
    held = { audio, number, since: room.now() };
  };
  // Plays it, once the room has started it under this number.
  audio.playAs = async (number) => {
    hold(number);
    held.resting = room.state.paused;
    // A browser may want a press of its own Play button.
    if (!held.resting) await audio.play().catch(() => {});
  };
  audio.onplay = attempt(async () => {
    if (held?.audio !== audio) hold((await post("playing/browser", { title: title() })).number);
    else if (room.state.paused) await post("pause", { on: false });
  });
  audio.onpause = attempt(async () => {
    if (held?.audio !== audio || held.resting) return;
    const { number } = held;
    held = undefined;
    await post("playing/stop", { number });
  });
  return audio;
}

export function pauseAll() {
  for (const player of document.querySelectorAll("audio, video")) player.pause();
  held?.audio.pause();
}

export function followRoom({ now, playing, paused }) {
  // A state from before the start says nothing of it.
  if (!held || now < held.since) return;
  const { audio, number, resting } = held;
  if (playing?.number !== number) {
    held = undefined;
    audio.pause();
  } else if (paused !== Boolean(resting)) {
    held.resting = paused;
    if (paused) audio.pause();
    else audio.play().catch(() => {});
  }
}

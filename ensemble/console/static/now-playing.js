// What is playing, with Pause and Stop. It is the same on every page, and shows only the room's state.
import { post, room } from "./api.js";
import { button, h, setText } from "./ui.js";

// What one player is doing apart from the music. A capture with no label only finds which way round a watch is.
function apart({ check, capture, trial }) {
  if (check) return `Self-check: ${room.called(check.device)}`;
  const lesson = capture?.label === undefined ? trial : capture;
  return lesson && `Teaching: ${room.called(lesson.device)}`;
}

function inWords({ playing, paused, silenced, players, views }) {
  if (paused) return playing ? `Paused: ${playing.title}` : "Paused";
  if (playing) return `Playing: ${playing.title}`;
  if (silenced) return "Silenced";
  return apart(views) ?? (players.length ? "Free play" : "Nothing is playing");
}

export function pauseButton() {
  const pause = button("Pause", () => post("pause", { on: !room.state.paused }), ".pause");
  pause.show = ({ paused }) => {
    setText(pause, paused ? "Go on" : "Pause");
    pause.classList.toggle("on", paused);
  };
  return pause;
}

export function nowPlaying() {
  const [what, coming] = [h("span.what", { role: "status" }), h("span.what.quiet")];
  const [pause, stop] = [pauseButton(), button("Stop", () => post("playing/stop"))];
  const share = h("progress", { "aria-label": "Getting ready" });
  const preparation = h("span.preparing", coming, share, button("Cancel", () => post("playing/cancel")));
  const bar = h("section", { id: "playing", "aria-label": "What is playing" }, preparation, what, pause, stop);
  bar.show = (state) => {
    const { playing, preparing, jobs } = state;
    setText(what, inWords(state));
    pause.show(state);
    // It is never disabled outright, which would take the keyboard's place away.
    stop.setAttribute("aria-disabled", !playing && !preparing);
    preparation.hidden = !preparing;
    what.hidden = Boolean(preparing) && !playing && !state.paused;
    setText(coming, preparing ? `Getting ready: ${preparing.title}` : "");
    const [done] = Object.values(jobs);
    if (done) share.value = done;
    else share.removeAttribute("value");
  };
  return bar;
}

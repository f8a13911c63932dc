// The Stage: what the group looks at. Gestures travel along each lane to a ring, and are made there.
import { post, room } from "../api.js";
import { beatDots } from "../drawing.js";
import { pauseButton } from "../now-playing.js";
import { recordButton } from "../recording.js";
import { button, counted, fill, h, listed, setText, toggle } from "../ui.js";
import { howTo, lane } from "./lane.js";
import { songCheer, songPanel } from "./song-stage.js";
import { countIn } from "./song-words.js";
import { wakeLock } from "./wake-lock.js";

const CHEERS = ["Lovely!", "Well played!", "Keep it going!", "Together, beautiful!"];

function awaiting(players, routine) {
  const names = listed(players.filter(({ seat }) => routine.waiting.includes(seat)).map(({ name }) => name));
  if (!routine.hint) return `In your own time, ${names}`;
  const hints = new Set(routine.calls.filter(({ held }) => held).map(({ gesture }) => howTo(gesture)));
  return `${names}: ${hints.size === 1 ? [...hints][0] : "make the movement that is in your ring."}`;
}

function cheer({ players, paused }, routine, song) {
  if (paused) return "A short rest";
  if ((song ?? routine)?.stopped) return "Stopped";
  if (song?.done) return songCheer(players, song);
  if (!players.length) return "Waiting for the players";
  if (song) return songCheer(players, song);
  if (!routine) return "Play as you like";
  const right = Object.values(routine.results).reduce((sum, [count]) => sum + count, 0);
  if (routine.done) return right ? `Well done! You played ${counted(right, "note")}` : "Thank you. Shall we try again?";
  if (routine.waiting.length) return awaiting(players, routine);
  if (routine.beat < -1) return "Get ready. Move when your sign reaches the ring";
  return right > 2 ? CHEERS[Math.floor(routine.beat / 8) % CHEERS.length] ?? "" : "";
}

// What can be done once a song or a routine is over. `kind` is also the name of its page.
function afterwards(kind, another) {
  return h("div.row",
    button("Play it again", () => post(`${kind}/again`), ".main"),
    h("a.button", { href: `#${kind}` }, another),
    h("a.button", { href: "#progress" }, "How did it go?"),
    button("Play freely", () => post(`${kind}/play`)));
}

export default function () {
  const [title, dots, count, words] = [h("h1"), beatDots(), countIn(), h("p.cheer", { role: "status" })];
  const stop = button("Stop the routine", () => post("routines/play"));
  const [stopSong, panel, record] = [button("Stop the song", () => post("songs/play")), songPanel(), recordButton()];
  const tryIt = button("Add a simulated player", () => post("simulate", { kind: "player" }));
  const whole = button("Full screen", () => (document.fullscreenElement ? document.exitFullscreen() : content.requestFullscreen()));
  const silence = button("Silence all", () => document.getElementById("silence").click(), ".silence");
  const pause = pauseButton();
  const skip = button("Skip", () => post("routines/skip"));
  const anyMovement = toggle("Any movement counts", (on) => post("routines/any-movement", { on }));
  const [helps, afterRoutine, afterSong] = [h("div.row", skip, anyMovement), afterwards("routines", "Another routine"), afterwards("songs", "Another song")];
  const rows = h("div.lanes");
  const content = h("div.stage",
    h("div.row.spread", title, dots, count, h("div.row", silence, pause, tryIt, stop, stopSong, record, whole)),
    panel, rows, h("div.foot", panel.controls, words, helps, afterRoutine, afterSong));
  const stayAwake = wakeLock();
  let lanes = [], seated;
  return {
    content,
    update(state) {
      const { song, routine } = state.views, going = routine && !routine.done;
      if (seated !== (seated = JSON.stringify(state.players.map(({ seat, name }) => [seat, name])))) {
        lanes = state.players.map(lane);
        fill(rows, lanes.map((each) => each.content));
      }
      content.style.setProperty("--above", `${Math.round(content.getBoundingClientRect().top + scrollY)}px`);
      setText(title, (song ?? routine)?.title ?? "Stage");
      setText(words, cheer(state, routine, song));
      stop.hidden = helps.hidden = !going;
      stopSong.hidden = !song || song.done;
      [afterRoutine.hidden, afterSong.hidden] = [!routine?.done, !song?.done];
      // It is never disabled outright, which would take the keyboard's place away.
      skip.setAttribute("aria-disabled", !routine?.waiting.length);
      anyMovement.show(routine?.any_movement);
      const singing = Boolean(song) && !song.done;
      stayAwake(singing || going);
      content.classList.toggle("with-song", Boolean(song));
      count.show(song);
      dots.hidden = singing && (song.how !== "along" || !count.hidden);
      tryIt.hidden = state.players.length > 0;
      panel.show(song);
      record.show(state);
      pause.show(state);
      setText(silence, state.silenced ? "Sound on again" : "Silence all");
      for (const each of lanes) each.update(state, routine, song);
    },
    leave: () => stayAwake(false),
    frame() {
      dots.frame();
      for (const each of lanes) each.frame(room.musicTime(), room.state.views.routine?.waiting.length > 0);
    },
  };
}

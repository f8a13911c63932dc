// The Stage: what the group looks at. Gestures travel along each lane to a ring, and are made there.
import { post, room } from "../api.js";
import { beatDots, sign } from "../drawing.js";
import { button, fill, h, redrawn, setText, titled } from "../ui.js";
import { reachMeter } from "../ways.js";
import { figure, partOf, songCheer, songPanel } from "./song-stage.js";

const RING = 14, BEATS_AHEAD = 7;
const CHEERS = ["Lovely!", "Well played!", "Keep it going!", "Together, beautiful!"];

function lane({ seat, name }) {
  const [ring, note, calls] = [h("div.ring"), h("small"), new Map()];
  const [track, showGesture] = [h("div.track", { "aria-hidden": "true" }, ring), redrawn(ring, (gesture) => gesture && sign(gesture))];
  const meter = track.appendChild(reachMeter());
  const mover = track.appendChild(figure());
  let last;
  const content = h(`div.lane.seat-${seat}`, h("div.who", h("span", name), note), track);
  return {
    content,
    update(state, routine, song) {
      const player = state.players.find((each) => each.seat === seat);
      last = player.last;
      mover.show(song, player.device);
      meter.show(!routine && !song && state.views.play[player.device]);
      const own = routine?.calls.filter((call) => call.seat === seat) ?? [];
      const [right] = routine?.results[seat] ?? [], next = own.find((call) => !call.result || call.held);
      content.classList.toggle("turn", Boolean(song) && song.turn === player.device);
      setText(note, song ? partOf(song, player.device) : [right > 0 && `★ ${right}`, next ? titled(next.gesture) : !routine && meter.hidden && last && titled(last.gesture)].filter(Boolean).join("  "));
      showGesture(!routine && last?.gesture);
      for (const [id, { element }] of calls) if (!own.some((call) => call.id === id)) { element.remove(); calls.delete(id); }
      for (const call of own) {
        const element = calls.get(call.id)?.element ?? track.appendChild(h("div", sign(call.gesture)));
        element.className = `call ${call.held ? "" : call.result ?? ""}`;
        calls.set(call.id, { element, ...call });
      }
    },
    frame(now, waiting) {
      ring.classList.toggle("fresh", Math.abs(now - last?.at - 0.1) < 0.12);
      mover.classList.toggle("lifted", Math.abs(now - last?.at - 0.25) < 0.27);
      for (const { element, at, held, result } of calls.values()) {
        const beats = held ? 0 : ((at - now) * room.state.tempo) / 60;
        if (held || result || !waiting || !element.style.left) element.style.left = `${RING + (beats * (100 - RING)) / BEATS_AHEAD}%`;
      }
    },
  };
}

function cheer({ players }, routine, song) {
  if (!players.length) return "Waiting for the players";
  if (song) return songCheer(players, song);
  if (!routine) return "Play as you like";
  const right = Object.values(routine.results).reduce((sum, [count]) => sum + count, 0);
  const awaited = players.filter((player) => routine.waiting.includes(player.seat));
  if (routine.done) return right ? `Well done! You played ${right} notes together` : "Thank you. Shall we try again?";
  if (awaited.length) return `In your own time, ${awaited.map((player) => player.name).join(" and ")}`;
  if (routine.beat < -1) return "Get ready. Move when your sign reaches the ring";
  return right > 2 ? CHEERS[Math.floor(routine.beat / 8) % CHEERS.length] ?? "" : "";
}

export default function () {
  const [title, dots, words] = [h("h1"), beatDots(), h("p.cheer", { role: "status" })];
  const stop = button("Stop the routine", () => post("routines/play"));
  const [stopSong, panel] = [button("Stop the song", () => post("songs/play")), songPanel()];
  const tryIt = button("Add a simulated player", () => post("simulate", { kind: "player" }));
  const whole = button("Full screen", () => (document.fullscreenElement ? document.exitFullscreen() : content.requestFullscreen()));
  const silence = button("Silence all", () => document.getElementById("silence").click(), ".silence");
  const top = h("div.row.spread", title, dots, h("div.row", silence, tryIt, stop, stopSong, whole));
  const content = h("div.stage");
  let lanes = [], seated;
  return {
    content,
    update(state) {
      // Whichever is still going has the Stage. Once both are over, the song does.
      const going = state.views.routine && !state.views.routine.done;
      const song = going ? undefined : state.views.song, routine = song ? undefined : state.views.routine;
      if (seated !== (seated = JSON.stringify(state.players.map(({ seat, name }) => [seat, name])))) {
        lanes = state.players.map(lane);
        fill(content, top, panel, lanes.map((each) => each.content), words);
      }
      setText(title, (song ?? routine)?.title ?? "Stage");
      setText(words, cheer(state, routine, song));
      stop.hidden = !routine;
      stopSong.hidden = !song;
      dots.hidden = song?.how === "lead" && !song.done;
      tryIt.hidden = state.players.length > 0;
      panel.show(song);
      setText(silence, state.silenced ? "Sound on again" : "Silence all");
      for (const each of lanes) each.update(state, routine, song);
    },
    frame() {
      dots.frame();
      for (const each of lanes) each.frame(room.now(), room.state.views.routine?.waiting.length > 0);
    },
  };
}

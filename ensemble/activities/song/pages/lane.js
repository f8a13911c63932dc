// One player's lane on the Stage: their name, what comes next, and their goal.
import { room } from "../api.js";
import { GESTURES, known, sign } from "../drawing.js";
import { goalMeter } from "../goals.js";
import { h, redrawn, setText, spoken, titled } from "../ui.js";
import { reachMeter } from "../ways.js";
import { figure, lifeBar, partOf } from "./song-stage.js";

const RING = 14, BEATS_AHEAD = 7;
const isAny = (gesture) => gesture === "stroke" || gesture === "reach";
const called = (gesture) => (isAny(gesture) ? "Any movement" : titled(gesture));

// The hint for a movement that is long in coming. It follows the player's name.
export function howTo(gesture) {
  if (isAny(gesture)) return "any movement will do.";
  return known(gesture) ? GESTURES[gesture][4].replace(/^./, (letter) => letter.toLowerCase()) : `it is your turn for “${spoken(gesture)}”.`;
}

export function lane({ seat, name }) {
  const [ring, note, goal, calls] = [h("div.ring"), h("small"), goalMeter(), new Map()];
  const [track, showGesture] = [h("div.track", { "aria-hidden": "true" }, ring), redrawn(ring, (gesture) => gesture && sign(gesture))];
  const meter = track.appendChild(reachMeter());
  const mover = track.appendChild(figure());
  const [life, coming] = [lifeBar(), h("b.coming", "Next")];
  track.append(coming);
  const content = h(`div.lane.seat-${seat}`, h("div.who", h("span", name), note), track, goal, life);
  let last;

  function noteFor(player, routine, own) {
    if (!routine) return player.plays === "gestures" && last ? titled(last.gesture) : "";
    const [right] = routine.results[seat] ?? [], next = own.find((call) => !call.result || call.held);
    return [right > 0 && `★ ${right}`, next && called(next.gesture)].filter(Boolean).join("  ");
  }

  function showCalls(own) {
    const wanted = new Map(own.map((call) => [`${call.id} ${call.gesture}`, call]));
    for (const [key, { element }] of calls) if (!wanted.has(key)) { element.remove(); calls.delete(key); }
    for (const [key, call] of wanted) {
      const element = calls.get(key)?.element ?? track.appendChild(h("div", sign(call.gesture)));
      element.className = `call ${call.held ? "" : call.result ?? ""}`;
      calls.set(key, { element, ...call });
    }
  }

  return {
    content,
    update(state, routine, song) {
      const player = state.players.find((each) => each.seat === seat);
      const own = routine?.calls.filter((call) => call.seat === seat) ?? [];
      last = player.last;
      mover.show(song, player.device);
      meter.show(!routine && !song && state.views.play[player.device]);
      goal.show(state.views.goals?.[player.device]);
      content.classList.toggle("turn", song ? song.turn === player.device : Boolean(routine?.waiting.includes(seat)));
      const alive = song?.done ? undefined : song?.alive?.[player.device];
      content.style.setProperty("--alive", alive ?? 1);
      life.show(alive);
      coming.hidden = !content.classList.toggle("next", song?.next === player.device);
      setText(note, song ? partOf(song, player.device) : noteFor(player, routine, own));
      showGesture(!routine && last?.gesture);
      showCalls(own);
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

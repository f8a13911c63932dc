// A day's piece: making it, playing it through the room's one slot, and saving it.
import { pageId, post, room, url } from "../api.js";
import { roomAudio } from "../playback.js";
import { attempt, button, field, h, select, switched } from "../ui.js";

const isOurs = (piece) => piece?.kind === "playback" && piece.page === pageId();

// Gives back the slot, if this page has it or is about to.
const leaveSlot = attempt(async () => {
  const { playing, preparing } = room.state;
  if (isOurs(preparing)) await post("playing/cancel");
  if (isOurs(playing)) await post("playing/stop", { number: playing.number });
});

// `reading()` gives the file, the day and how they are read. A piece of any other is never offered.
export function dayPiece(reading) {
  const seconds = select([[60, "1 minute"], [30, "30 seconds"], [180, "3 minutes"]]);
  const typical = switched("Use an average of all the days");
  const [audio, save] = [roomAudio(() => piece.title), h("a.button", "Save the piece")];
  const player = h("div.row.middle", { hidden: true }, audio, save);
  // `request` stands for the piece that is being made, for as long as it is still wanted.
  let piece = null, request = null;

  function show(found) {
    piece = found;
    audio.src = save.href = url("day/day.wav", { file: piece.wishes.file, made: piece.made });
    save.download = piece.save_as;
    player.hidden = false;
  }

  function forget() {
    [piece, request, player.hidden] = [null, null, true];
    audio.pause();
  }

  async function compose() {
    forget();
    const mine = request = {};
    try {
      const found = await post("day/music", { ...reading(), seconds: Number(seconds.value), typical: typical.on, play: true });
      if (found.number === null) return;
      if (request !== mine) return await post("playing/stop", { number: found.number });
      show(found);
      await audio.playAs(found.number);
    } catch (error) {
      if (request === mine) throw error;
    } finally {
      if (request === mine) request = null;
    }
  }

  // The slot outlasts a reload, but the sound does not.
  leaveSlot();
  return {
    content: [h("h2", "The day as music"), h("div.row", field("Length", seconds), typical, button("Make it music", compose, ".main")), player],
    isBeingMade: () => Boolean(request),
    clear() {
      forget();
      leaveSlot();
    },
    leave: forget,
    restore(found) {
      if (!found || Object.entries(reading()).some(([name, value]) => found.wishes[name] !== value)) return;
      seconds.value = found.wishes.seconds;
      typical.show(found.wishes.typical);
      show(found);
    },
    // The time of day that is sounding, in seconds from midnight.
    clockTime: () => (piece && audio.duration ? piece.clock[Math.floor((piece.clock.length - 1) * (audio.currentTime / audio.duration))] : null),
  };
}

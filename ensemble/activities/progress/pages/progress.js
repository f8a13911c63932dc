// The page "How did it go": the latest session, then earlier ones, then the people.
import { get, post, upload } from "../api.js";
import { attempt, button, card, filePicker, fill, h, redrawn, setText, toast } from "../ui.js";
import { personRow } from "./everybody.js";
import { musicList, when } from "./hearing.js";
import { sessionView } from "./session.js";
import { saveNotes } from "./visit-note.js";
import { counted } from "./visit.js";

const FIRST_SHOWN = 5;
// Adding up takes the computer a moment, so it waits for a pause in the playing, though not for ever.
const PAUSE_MS = 2000, LONGEST_WAIT_MS = 30000;

const lasted = ({ started, seconds }) => `${when(started)} · ${counted(Math.max(Math.round(seconds / 60), 1), "minute")}`;
const namesIn = ({ players }) => players.filter(({ person }) => person).map(({ name }) => name).join(", ") || "Guests";

export default function () {
  const [heading, latest, earlierList, peopleList] = [h("h2"), h("div"), h("div"), h("ul.people")];
  const showAll = button("Show all", () => { shownCount = Infinity; return load(); });
  const earlier = Object.assign(card("Earlier sessions", earlierList, h("div.row", showAll)), { hidden: true });
  const loose = musicList(null), looseFold = h("details", { hidden: true }, h("summary", "Recordings from outside a session"), loose);
  const views = new Map(), folds = new Map();
  let shownCount = FIRST_SHOWN, asked, seen, changedAt, staleSince, loading = false;

  const viewOf = (session) => views.get(session.id) ?? views.set(session.id, sessionView(session, load)).get(session.id);
  function foldOf(session) {
    if (!folds.has(session.id)) {
      const fold = h("details.earlier", { ontoggle: () => fold.open && fold.appendChild(viewOf(session)).load() }, h("summary"));
      folds.set(session.id, fold);
    }
    fill(folds.get(session.id).firstChild, lasted(session), h("span.quiet", namesIn(session)));
    return folds.get(session.id);
  }
  const place = (parent, children) => {
    if (children.length !== parent.children.length || children.some((child, n) => child !== parent.children[n])) fill(parent, children);
  };
  const showPeople = redrawn(peopleList, (people) => (people.length
    ? people.map((person) => personRow(person, people, load))
    : h("li.quiet", "Say who wears each watch, and they appear here.")));

  async function load({ erased, onlyLatest } = {}) {
    // No player may go on holding the sound of somebody who is erased.
    if (erased) for (const kept of [views, folds]) kept.clear();
    const askedAt = (asked = performance.now());
    const { people, sessions, more_sessions: more } = await get("people", { all_sessions: shownCount === Infinity });
    if (askedAt !== asked) return;
    const [first, ...rest] = sessions.filter(({ notes, players }) => notes || players.some(({ person }) => person));
    setText(heading, first ? lasted(first) : "Nobody has played yet");
    place(latest, [first ? viewOf(first) : h("p.quiet", "Each session is kept here by itself, from its first note.")]);
    place(earlierList, rest.slice(0, shownCount).map(foldOf));
    [earlier.hidden, showAll.hidden] = [!rest.length && !more, rest.length <= shownCount && !more];
    showPeople(people.map((person) => ({ ...person, profile: undefined })));
    const open = onlyLatest ? [] : rest.filter(({ id }) => folds.get(id)?.open);
    looseFold.hidden = !(await loose.load());
    await Promise.all([first, ...open].map((session) => session && viewOf(session).load()));
  }

  const refresh = attempt(async () => {
    [loading, staleSince] = [true, undefined];
    await load({ onlyLatest: true }).finally(() => { loading = false; });
  });
  const fresh = async () => {
    await post("sessions/new");
    toast("A new session begins. Say who wears each watch.");
  };
  const bring = async (file) => {
    toast(`${(await upload("people/import", file)).name} is here.`);
    await load();
  };
  // Another tab may have changed a note or a goal while this one was out of sight.
  const returned = attempt(() => load());
  addEventListener("focus", returned);
  refresh();
  return {
    content: [
      h("div.row.spread", h("div.went", h("h1", "How did it go"), heading), button("Begin a new session", fresh)),
      latest,
      earlier,
      card("People", peopleList, h("details", h("summary", "Bring in a person from another computer"),
        h("div.row", filePicker("The file that was exported there", bring, { accept: ".ensemble" })))),
      looseFold,
    ],
    update(state) {
      const played = JSON.stringify([state.revision, state.views.store, state.sound.finished, state.views.song?.done, state.players.map(({ notes }) => notes)]);
      const now = performance.now();
      if (seen && seen !== played) [changedAt, staleSince] = [now, staleSince ?? now];
      seen = played;
      if (staleSince && !loading && (now - changedAt > PAUSE_MS || now - staleSince > LONGEST_WAIT_MS)) refresh();
    },
    leave() {
      removeEventListener("focus", returned);
      return saveNotes();
    },
  };
}

// The therapist's note on a visit. It is saved as she types, and tried again until the room has it.
import { h, setText } from "../ui.js";

const PAUSE_MS = 600, RETRY_MS = 3000, LONGEST = 20000;
// These outlast the page, so that a note is still saved, and shown, after she has gone to another.
const notes = new Map();

class Note {
  constructor(session, wearer) {
    Object.assign(this, { session, wearer, text: "", saved: "", changedAt: 0, tell() {} });
  }

  get unsaved() { return this.text !== this.saved; }

  type(text) {
    [this.text, this.changedAt] = [text, performance.now()];
    this.tell("");
    this.saveIn(PAUSE_MS);
  }

  saveIn(ms) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.save(), ms);
  }

  // One request at a time, so that an older text never arrives after a newer one.
  save() {
    return (this.saving = Promise.resolve(this.saving).then(() => this.send()));
  }

  async send() {
    if (!this.unsaved) return;
    const { session, wearer, text, saved: seen } = this;
    if (text.length > LONGEST) return this.tell(`Not saved: a note can have up to ${LONGEST} letters.`);
    const request = { method: "POST", keepalive: true, headers: { "content-type": "application/json" }, body: JSON.stringify({ session, wearer, text, seen }) };
    const reply = await fetch("/api/visits/note", request).catch(() => null);
    const answer = reply?.ok && await reply.json().catch(() => null);
    this.failed = !answer;
    if (this.failed) {
      this.saveIn(RETRY_MS);
      return this.tell("Not saved yet. Keep this window open.");
    }
    [this.saved, this.changedAt] = [text, performance.now()];
    // What another tab wrote is taken in now, or with the next saving if she is still typing.
    const joined = answer.joined && !this.unsaved;
    if (joined) this.text = this.saved = answer.text;
    this.tell(joined ? "Saved, with what was written in another window" : "Saved");
  }
}

export const saveNotes = () => Promise.all([...notes.values()].map((note) => note.save()));

addEventListener("pagehide", () => notes.forEach((note) => note.send()));
addEventListener("beforeunload", (event) => {
  if ([...notes.values()].some((note) => note.unsaved && (note.failed || note.text.length > LONGEST))) event.preventDefault();
});

// `show` takes the stored text and when it was asked for. What was typed since then stands.
export function noteField(session, wearer) {
  if (!notes.has(wearer)) notes.set(wearer, new Note(session, wearer));
  const note = notes.get(wearer), status = h("span.saved", { role: "status" });
  const box = h("textarea", { rows: 2, placeholder: "Your own note", oninput: () => note.type(box.value), onblur: () => note.save() });
  note.tell = (text) => {
    if (box.value !== note.text) box.value = note.text;
    setText(status, text);
    status.classList.toggle("fine", text === "Saved");
  };
  return Object.assign(h("div.visit-note", box, status), {
    text: () => note.text,
    show({ name, note: stored }, askedAt) {
      box.setAttribute("aria-label", `Your note on ${name}`);
      if (!note.unsaved && askedAt > note.changedAt) note.text = note.saved = stored;
      if (box.value !== note.text) box.value = note.text;
    },
  });
}

// One player's card for one session: what they did, their goal, the note, and the papers.
import { url } from "../api.js";
import { goalDialog, goalMeter, nextStep } from "../goals.js";
import { button, dialog, h, redrawn, toast } from "../ui.js";
import { noteField } from "./visit-note.js";

export const link = (text, path, query, about) => h("a.button", { href: url(path, query), target: "_blank", "aria-label": `${text}: ${about}` }, text);
export const counted = (number, word) => `${number.toLocaleString()} ${word}${number === 1 ? "" : "s"}`;

function showSummary(name, text) {
  const shown = h("pre.summary", text);
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      getSelection().selectAllChildren(shown);
      throw new Error("This browser did not let it be copied. It is selected, so copy it as you usually do.");
    }
    box.close();
    toast(`${name}'s summary is copied. Paste it into your record.`);
  };
  const copier = button("Copy", copy, ".main");
  const box = dialog(`Summary for ${name}`, shown, h("div.row", copier));
  copier.focus();
}

function doings({ name, repetitions, moving, furthest_deg: furthest, played }) {
  const figures = [counted(repetitions, "repetition"), `${moving} moving`, furthest && `${furthest}° reach`];
  return [h("h3", name), h("p", figures.filter(Boolean).join(" · ")), h("p.quiet.small", played.replace(/^./, (letter) => letter.toUpperCase()))];
}

// `changed` loads the session again, and `nameGuest` asks who a guest was.
export function visitCard(session, wearer, { changed, nameGuest }) {
  const [what, offers, papers] = [h("div.what"), h("div.offers"), h("div.papers")];
  const [meter, note, setter] = [goalMeter(), noteField(session, wearer), h("div")];
  const card = h("section.card.visit", what, h("div.aim", h("div.aim-line", meter, setter), offers), note, papers);
  let visit;
  const summary = () => showSummary(visit.name, visit.summary + (note.text().trim() && `\nNote: ${note.text().trim()}`));
  const showWhat = redrawn(what, doings);
  const showSetter = redrawn(setter, (id, name, latest, hasGoal) => {
    if (!id) return button("Who was this?", () => nameGuest(visit));
    const words = hasGoal ? "Change" : "Set a goal";
    return latest && button(words, () => goalDialog({ id, name }, changed), "", { "aria-label": `${words}: ${name}${hasGoal ? "'s goal" : ""}` });
  });
  const accepted = async () => {
    setter.querySelector("button").focus();
    await changed();
  };
  const showOffers = redrawn(offers, (id, next, coming) => [nextStep(id, next, accepted), coming && h("p.quiet.small", `From the next session: ${coming.text}.`)]);
  const showPapers = redrawn(papers, (person, name) => [
    button("Summary", summary, "", { "aria-label": `Summary: ${name}` }),
    person && [link("Report", "report.html", { person }, name), link("Family sheet", "sheet.html", { person, session }, name)],
  ]);
  card.show = (latest, askedAt) => {
    visit = latest;
    card.setAttribute("aria-label", `${visit.name}, ${visit.about}`);
    showWhat({ ...visit, summary: "", note: "" });
    meter.show(visit.goal);
    showSetter(visit.person, visit.name, visit.is_latest, Boolean(visit.goal ?? visit.coming_goal));
    showOffers(visit.person, visit.next, visit.coming_goal);
    showPapers(visit.person, visit.name);
    note.show(visit, askedAt);
  };
  return card;
}

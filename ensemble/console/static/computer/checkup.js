// The card that checks this computer.
import { post } from "../api.js";
import { button, card, fill, h, once, toast } from "../ui.js";

const finding = (check) => h(check.ok ? "p" : "p.warning", h("b", `${check.ok ? "✓ " : ""}${check.name}: `), check.says, ` ${check.private}`);

export default function () {
  const results = h("div.stack", { role: "status" });

  async function check() {
    fill(results, h("p", "Checking…"));
    const { checks, report } = await post("computer/checkup").finally(() => fill(results));
    const text = h("pre", report);
    const folded = h("details", h("summary", "Read the report"), text);
    const copy = async () => {
      try {
        await navigator.clipboard.writeText(report);
        toast("The report is copied. Paste it into your message.");
      } catch {
        folded.open = true;
        getSelection().selectAllChildren(text);
        toast("The report is selected. Copy it as you would any text.");
      }
    };
    fill(results, checks.map(finding), h("div.row.middle", button("Copy a report", copy), h("p.quiet.small", "It holds no names.")), folded);
  }

  return { content: card("Is everything working?", h("div.row", button("Check this computer", once(check))), results) };
}

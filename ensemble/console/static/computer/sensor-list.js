// The sensors on one kind of link, with the buttons that find, connect and forget them.
import { get, post } from "../api.js";
import { attempt, button, h, once, redrawn, setText } from "../ui.js";

const REFRESH_S = 1.5;

export function sensorList(link, findText, noneFound) {
  const [rows, status, problem] = [h("div.stack"), h("p", { role: "status" }), h("p.warning", { role: "alert" })];
  let refreshAt = Infinity;

  const act = (action, key) => once(async () => show(await post(`computer/sensors/${action}`, { key })));
  const row = ({ key, name, remembered, state }) => h("div.row.spread",
    h("p", h("b", name), remembered && h("span.quiet", ` · ${state}`)),
    remembered
      ? button("Forget", act("forget", key), "", { "aria-label": `Forget ${name}` })
      : button("Connect", act("connect", key), ".main", { "aria-label": `Connect ${name}` }));
  const showRows = redrawn(rows, (sensors) => sensors.map(row));

  function show(found) {
    showRows(found[link]);
    setText(problem, link === "bluetooth" ? found.problem : "");
    refreshAt = found[link].some(({ remembered }) => remembered) ? performance.now() + REFRESH_S * 1000 : Infinity;
  }

  async function find() {
    setText(status, "Looking…");
    const found = await post(`computer/sensors/find/${link}`).finally(() => setText(status, ""));
    show(found);
    if (!found[link].length && !problem.textContent) setText(status, noneFound);
  }

  const refresh = attempt(async () => show(await get("computer/sensors")));
  refresh();
  return {
    content: h("div.stack", problem, rows, h("div.row.middle", button(findText, once(find)), status)),
    update() {
      if (performance.now() < refreshAt) return;
      refreshAt = Infinity;
      refresh();
    },
  };
}

// One press adds a movement that has just played no note to its player's own examples.
import { post } from "./api.js";
import { button, h, once, redrawn, spoken, titled, toast } from "./ui.js";

export function missedButtons(added = () => {}) {
  const element = h("div.stack.missed", { hidden: true });
  let latest;
  const add = async (request) => {
    toast((await post("teach/missed", { ...request, miss: latest })).said);
    await added();
  };
  const draw = redrawn(element, (device, name, gestures) => [
    h("p.small", "No note? Press the gesture that they meant:"),
    h("div.row", gestures.map((gesture) => button(titled(gesture), once(() => add({ device, name, gesture })), "", { "aria-label": `They meant ${spoken(gesture)}` })))]);
  // `taught` has the device and its gestures, and a set's name unless it is the one that they play.
  element.show = (miss, taught) => {
    latest = miss;
    element.hidden = !miss || !taught;
    if (!element.hidden) draw(taught.device, taught.name, taught.gestures);
  };
  return element;
}

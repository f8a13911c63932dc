// The card that finds and connects Bluetooth sensors.
import { card, h } from "../ui.js";
import { sensorList } from "./sensor-list.js";

export default function () {
  const list = sensorList("bluetooth", "Find sensors", "No sensor was found. Switch it on, bring it close, and close any phone app that uses it.");
  return { ...list, content: card("Bluetooth sensors", h("p", "Switch on the watch, sensor or chest strap. Once connected, it joins by itself every time."), list.content) };
}

// What the room says of one seat.
import { patch, room } from "../api.js";

export const chosen = (seat) => room.config.setup.players[seat];
export const occupant = (seat) => room.state.players.find((player) => player.seat === seat);
export const changer = (seat) => (name) => (value) => patch(`seats/${seat}`, { [name]: value });

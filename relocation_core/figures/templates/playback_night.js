// The state of the night at any minute. Knows nothing of the page.

/** How many of the sorted `values` are at most `limit`. */
function countUpTo(values, limit) {
  let low = 0, high = values.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] <= limit) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** 1 above the station's range, -1 below it, 0 within. */
function excessSign({ cars, least, most }) {
  return (cars > most) - (cars < least);
}

class Night {
  constructor(data) {
    this.stations = data.stations;
    this.drivers = data.drivers;
    this.start = data.start;
    this.finish = data.finish;
    this.vehicle = data.vehicle;
    this.fleet = data.fleet;
    this.shiftStart = data.shiftStart;
    this.clockChange = data.clockChange ?? [0, 0];
    for (const station of this.stations) station.cars = station.start;
    for (const driver of this.drivers) driver.departures = driver.moves.map((move) => move.depart);
  }

  /** Go to `time`, and return the stations whose stock is now different. At the start nothing has happened yet. */
  seek(time) {
    this.time = time;
    const changed = [];
    for (const station of this.stations) {
      const steps = time > this.start ? countUpTo(station.times, time) : 0;
      const cars = steps ? station.stock[steps - 1] : station.start;
      if (cars !== station.cars) changed.push(station);
      station.cars = cars;
    }
    for (const driver of this.drivers) {
      const move = driver.moves[countUpTo(driver.departures, time) - 1];
      driver.move = time > 0 && move && time < move.arrive ? move : null;
    }
    return changed;
  }

  census() {
    const counts = { off: 0, empty: 0, full: 0, road: this.fleet };
    for (const station of this.stations) {
      const { cars, capacity } = station;
      counts.off += excessSign(station) !== 0;
      counts.empty += cars <= 0 && capacity !== 0;
      counts.full += capacity > 0 && cars >= capacity;
      counts.road -= cars;
    }
    return counts;
  }

  vehicles(count) {
    return `${count} ${this.vehicle}${count === 1 ? "" : "s"}`;
  }

  doing(driver) {
    const { move } = driver;
    if (!move) return this.resting(driver);
    const place = this.stations[move.to].name;
    if (move.taken) return `${move.taken > 0 ? "loads" : "unloads"} ${this.vehicles(Math.abs(move.taken))} at ${place}`;
    if (move.isBreak) return `break until ${this.clock(move.arrive)} at ${place}`;
    if ("opening" in move) return `waits for ${this.stations[move.opening].name} to open`;
    if (move.from === move.to) return `waits${move.awaits ? ` for ${move.awaits}` : ""} at ${place}`;
    return `${move.load ? this.vehicles(move.load) : "empty"} to ${place}`;
  }

  /** Where a driver is before their tour, and after it. */
  resting({ moves, underway, load }) {
    const { from, depart } = moves[0], { to } = moves.at(-1);
    const name = (index) => (this.stations[index].depot ? "the depot" : this.stations[index].name);
    if (this.time > 0 && this.time >= depart) return `${from === to ? "back" : "finished"} at ${name(to)}`;
    if (underway) return `${load ? this.vehicles(load) : "empty"} ${depart ? "to" : "at"} ${name(from)}`;
    return depart ? `starts ${this.clock(depart)} at ${name(from)}` : `at ${name(from)}`;
  }

  clock(time) {
    const [changesAt, shift] = this.clockChange;
    const minutes = Math.round(this.shiftStart + time) + (Math.round(time) >= changesAt ? shift : 0);
    const hours = Math.floor(minutes / 60);
    const two = (number) => String(number).padStart(2, "0");
    return `${two(hours % 24)}:${two(minutes % 60)}${time >= 1440 ? ` (day ${Math.floor(hours / 24) + 1})` : ""}`;
  }
}

/** A drive's way on the map, in pixels at zoom 0, measured so that a share of it can be found. */
class Way {
  constructor(points) {
    this.points = points;
    this.along = [0];
    for (let i = 1; i < points.length; i++) this.along.push(this.along[i - 1] + points[i].distanceTo(points[i - 1]));
  }

  at(share) {
    const { points, along } = this, length = share * along.at(-1);
    const next = Math.min(countUpTo(along, length), points.length - 1), from = points[next - 1], to = points[next];
    const part = (length - along[next - 1]) / (along[next] - along[next - 1]) || 0;
    return { x: from.x + part * (to.x - from.x), y: from.y + part * (to.y - from.y), next, from, to };
  }

  between(first, last) {
    const start = this.at(first), end = this.at(last);
    return [start, ...this.points.slice(start.next, end.next), end];
  }
}

/** The share of `move` that is done at `time`. */
function shareDone(move, time) {
  return time >= move.arrive ? 1 : Math.max(0, (time - move.depart) / (move.arrive - move.depart));
}

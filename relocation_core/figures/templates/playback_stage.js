// Draws a Night over a Leaflet map. A frame touches only what changed: a few stations, the ends of the trails, the convoys.

const LONGEST_TRAIN = 6; // cars drawn behind a driver; the label has the true number
const CROWD = { stations: 70, drivers: 8 }; // with more in view, labels would cover the map

function element(tag, className, parent, text = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className, textContent: text }));
}

class Stage {
  constructor(map, night, colours) {
    Object.assign(this, { map, night, colours, followed: null });
    const root = (this.root = element("div", "stage", map.getContainer()));
    for (const name of ["trails", "labels", "stations"]) this[name] = element("canvas", name, root).getContext("2d");
    const project = (position) => map.project(position, 0);
    for (const station of night.stations) station.point = project(station.at);
    for (const driver of night.drivers) {
      for (const move of driver.moves) {
        const ends = [night.stations[move.from].point, night.stations[move.to].point];
        move.way = new Way(move.path ? move.path.map(project) : ends);
      }
      driver.convoy = element("div", "convoy", root);
      driver.convoy.style.setProperty("--driver", driver.colour);
      driver.train = Array.from({ length: LONGEST_TRAIN }, () => element("i", "car", driver.convoy));
      driver.head = element("b", "head", driver.convoy, driver.number);
    }
    this.spacing = typicalSpacing(night.stations.map((station) => station.point));
    map.on("move zoom resize", () => (this.stale = true));
  }

  pixel({ x, y }) {
    return [x * this.scale - this.origin.x, y * this.scale - this.origin.y];
  }

  /** Bring the picture up to the night's time. `changed` are the stations whose stock is new. */
  draw(changed) {
    const { night } = this, everything = this.stale !== false;
    if (everything) this.reset();
    if (everything || changed.length > 60) this.paintStations();
    else for (const station of changed) this.paintStations(station);
    if (everything || night.time < this.drawnUntil) {
      this.trails.clearRect(0, 0, this.size.x, this.size.y);
      this.drawnUntil = 0;
    }
    for (const driver of night.drivers) {
      const shown = !this.followed || this.followed === driver;
      if (shown) this.extendTrail(driver, this.drawnUntil, night.time);
      this.placeConvoy(driver, shown);
    }
    this.drawnUntil = night.time;
  }

  reset() {
    const { map } = this, ratio = window.devicePixelRatio || 1, style = getComputedStyle(document.body);
    this.stale = false;
    this.size = map.getSize();
    this.scale = map.getZoomScale(map.getZoom(), 0);
    this.origin = map.getPixelBounds().min;
    this.ink = style.color;
    this.paper = style.backgroundColor;
    this.radius = Math.max(2.5, Math.min(12, 0.42 * this.spacing * this.scale));
    for (const layer of [this.trails, this.labels, this.stations]) {
      Object.assign(layer.canvas, { width: this.size.x * ratio, height: this.size.y * ratio });
      layer.scale(ratio, ratio);
    }
    for (const station of this.night.stations) [station.x, station.y] = this.pixel(station.point);
    this.visible = this.night.stations
      .filter(({ x, y }) => x > -30 && y > -30 && x < this.size.x + 30 && y < this.size.y + 30)
      .sort((a, b) => a.base - b.base);
    const drivers = this.night.drivers.length * Math.min(1, this.visible.length / this.night.stations.length);
    this.crowded = !this.followed && (this.visible.length > CROWD.stations || drivers > CROWD.drivers);
    this.root.classList.toggle("crowded", this.crowded);
    this.paintLabels();
  }

  /** Paint all stations, or just the patch around one. */
  paintStations(around) {
    const pen = this.stations, reach = Math.ceil(2 * this.radius + 4);
    const near = ({ x, y }) => Math.abs(x - around.x) < 2 * reach && Math.abs(y - around.y) < 2 * reach;
    const patch = around
      ? [Math.round(around.x) - reach, Math.round(around.y) - reach, 2 * reach, 2 * reach]
      : [0, 0, this.size.x, this.size.y];
    pen.save();
    pen.beginPath();
    pen.rect(...patch);
    pen.clip();
    pen.clearRect(...patch);
    for (const station of around ? this.visible.filter(near) : this.visible) this.paintStation(station);
    pen.restore();
  }

  /** A tank that fills with the stock. A point on top means cars too many; one below, cars lacking. */
  paintStation(station) {
    const { x, y, cars, capacity, room, depot, base } = station;
    const pen = this.stations, { colours } = this, excess = excessSign(station);
    const r = base ? Math.max(7, this.radius) : this.radius, w = capacity === 0 ? r : 0.8 * r;
    const bare = base && capacity === 0, colour = [colours.shortage, colours.neutral, colours.surplus][excess + 1];
    const level = 2 * r * Math.max(0, Math.min(1, cars / room));
    const [left, top, width, height] = [x - w, y - r, 2 * w, 2 * r].map(Math.round);
    pen.fillStyle = bare ? this.ink : this.paper;
    pen.fillRect(left, top, width, height);
    pen.fillStyle = colour;
    pen.globalAlpha = r >= 8 ? 0.5 : 0.85;
    pen.fillRect(left, top + height - level, width, level);
    pen.globalAlpha = 1;
    if (excess) {
      const edge = excess > 0 ? top : top + height;
      pen.beginPath();
      pen.moveTo(left, edge);
      pen.lineTo(left + width / 2, edge - excess * 0.8 * r);
      pen.lineTo(left + width, edge);
      pen.fill();
    }
    pen.lineWidth = base ? 2 : 1;
    pen.strokeStyle = base ? this.ink : excess || r > 4 ? colour : `${colour}80`;
    pen.strokeRect(left + 0.5, top + 0.5, width - 1, height - 1);
    if (r >= 8 || bare) {
      Object.assign(pen, { font: `600 ${Math.max(10, r)}px system-ui, sans-serif`, textAlign: "center" });
      Object.assign(pen, { textBaseline: "middle", fillStyle: bare ? this.paper : this.ink });
      pen.fillText(bare ? (depot ? "D" : "B") : cars, left + width / 2, top + height / 2 + 1, width - 2);
    }
  }

  /** Name the stations whose label covers no other station or label. A crowded view names the bases alone. */
  paintLabels() {
    const pen = this.labels, r = this.radius;
    const taken = this.visible.map(({ x, y }) => [x - r, y - 1.6 * r, x + r, y + 1.6 * r]);
    const free = (a) => !taken.some((b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]);
    Object.assign(pen, { font: "12px system-ui, sans-serif", textBaseline: "middle", lineJoin: "round" });
    Object.assign(pen, { lineWidth: 3, strokeStyle: this.paper, fillStyle: this.ink });
    for (const { x, y, label, base } of this.visible) {
      if (this.visible.length > CROWD.stations && !base) continue;
      const width = pen.measureText(label).width, gap = Math.max(r, 7) + 3;
      const box = [x + gap, x - gap - width]
        .map((left) => [left, y - 7, left + width, y + 7])
        .find((each) => each[0] >= 0 && each[2] <= this.size.x && free(each));
      if (!box) continue;
      taken.push(box);
      pen.strokeText(label, box[0], y);
      pen.fillText(label, box[0], y);
    }
  }

  extendTrail(driver, since, until) {
    const pen = this.trails, { moves, departures } = driver, bold = this.radius > 4 || this.followed ? 1 : 0.6;
    if (until <= since) return;
    Object.assign(pen, { strokeStyle: driver.colour, lineCap: "round", lineJoin: "round" });
    for (const move of moves.slice(Math.max(0, countUpTo(departures, since) - 1), countUpTo(departures, until))) {
      if (move.from === move.to || move.arrive <= since) continue;
      pen.lineWidth = bold * (move.load ? 4 : 1.5);
      pen.beginPath();
      for (const point of move.way.between(shareDone(move, since), shareDone(move, until))) {
        pen.lineTo(...this.pixel(point));
      }
      pen.stroke();
    }
  }

  /** In a crowd a driver is a small number, and the list beside the map says the rest. */
  placeConvoy({ move, convoy, head, train }, shown) {
    convoy.hidden = !move || !shown;
    if (convoy.hidden) return;
    const share = shareDone(move, this.night.time), stands = move.from === move.to;
    const put = (part, point, lift) => {
      const [x, y] = this.pixel(point);
      part.style.transform = `translate(${x.toFixed(1)}px, ${(y - lift).toFixed(1)}px)`;
    };
    const deed = move.taken > 0 ? "loads" : move.taken < 0 ? "unloads" : move.isBreak ? "break" : "waits";
    const tag = this.crowded ? "" : stands ? deed : move.load ? `×${move.load}` : "";
    if (head.dataset.tag !== tag) head.dataset.tag = tag;
    put(head, move.way.at(share), stands && !move.taken ? this.radius + (this.crowded ? 10 : 18) : 0);
    const perPixel = 1 / (move.way.along.at(-1) * this.scale);
    train.forEach((car, i) => {
      const behind = share - (17 + 10 * i) * perPixel;
      car.hidden = this.crowded || stands || i >= move.load || !(behind > 0);
      if (!car.hidden) put(car, move.way.at(behind), 0);
    });
  }

  stationNear({ x, y }) {
    let nearest = null, least = Math.max(8, 1.5 * this.radius);
    for (const station of this.visible) {
      const distance = Math.hypot(station.x - x, station.y - y);
      if (distance < least) [nearest, least] = [station, distance];
    }
    return nearest;
  }
}

/** The distance to the nearest neighbour that two in three points exceed, from a sample. */
function typicalSpacing(points) {
  const stride = Math.ceil(points.length / 100);
  const nearest = (point) => points.reduce((least, other) => Math.min(least, point.distanceTo(other) || least), Infinity);
  const gaps = points.filter((_, i) => i % stride === 0).map(nearest);
  return gaps.sort((a, b) => a - b)[Math.floor(gaps.length / 3)];
}

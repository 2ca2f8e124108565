/* Draws a scene on one canvas, so that thousands of stations and legs pan smoothly and labels never overlap. */
window.ConvoyDrawing = (() => {
  const FONT = "system-ui, -apple-system, 'Segoe UI', sans-serif";
  const CELL = 6; // pixels; labels claim cells of this size

  /* Which parts of the screen are taken by a mark or a label. */
  class Room {
    constructor(size) {
      this.size = size;
      this.taken = new Set();
    }

    cells(x, y, width, height) {
      const cells = [];
      for (let i = Math.floor(x / CELL); i <= Math.floor((x + width) / CELL); i++)
        for (let j = Math.floor(y / CELL); j <= Math.floor((y + height) / CELL); j++) cells.push(i * 4096 + j);
      return cells;
    }

    take(x, y, width, height) {
      for (const cell of this.cells(x, y, width, height)) this.taken.add(cell);
    }

    /* Claim the first free box among those centred on `centres`, and return its centre. */
    claim(centres, width, height) {
      for (const [x, y] of centres) {
        const [left, top] = [x - width / 2, y - height / 2];
        if (left < 0 || top < 0 || left + width > this.size.x || top + height > this.size.y) continue;
        if (this.cells(left + 2, top + 2, width - 4, height - 4).some((cell) => this.taken.has(cell))) continue;
        this.take(left + 2, top + 2, width - 4, height - 4);
        return [x, y];
      }
      return null;
    }

    beside(point, gap, width, height) {
      const [dx, dy] = [gap + width / 2 + 3, gap + height / 2 + 3];
      const sides = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1]];
      return this.claim(sides.map(([i, j]) => [point.x + i * dx, point.y + j * dy]), width, height);
    }
  }

  function trace(ctx, points) {
    points.forEach((point, i) => (i ? ctx.lineTo(point.x, point.y) : ctx.moveTo(point.x, point.y)));
  }

  function polygon(ctx, { x, y }, radius, corners) {
    ctx.beginPath();
    trace(ctx, corners.map(([i, j]) => ({ x: x + i * radius, y: y + j * radius })));
    ctx.closePath();
  }

  function circle(ctx, { x, y }, radius) {
    ctx.beginPath();
    ctx.arc(x, y, radius, 0, 2 * Math.PI);
  }

  function stroke(ctx, colour, width, dash = []) {
    Object.assign(ctx, { strokeStyle: colour, lineWidth: width });
    ctx.setLineDash(dash);
    ctx.stroke();
  }

  function fill(ctx, colour) {
    ctx.fillStyle = colour;
    ctx.fill();
  }

  /* The point half way along a line, with the line's direction there and its length. */
  function middle(points) {
    const lengths = points.slice(1).map((point, i) => point.distanceTo(points[i]));
    const length = lengths.reduce((sum, part) => sum + part, 0);
    let [i, rest] = [0, length / 2];
    while (i < lengths.length - 1 && rest > lengths[i]) rest -= lengths[i++];
    const way = points[i + 1].subtract(points[i]).divideBy(lengths[i] || 1);
    return { at: points[i].add(way.multiplyBy(rest)), way, length };
  }

  /* Shift a line to its right, so that the way there and the way back are both seen. */
  function keepRight(points, pixels) {
    return points.map((point, i) => {
      const way = points[Math.min(i + 1, points.length - 1)].subtract(points[Math.max(i - 1, 0)]);
      return point.add(L.point(-way.y, way.x).multiplyBy(pixels / (Math.hypot(way.x, way.y) || 1)));
    });
  }

  /* One painting of the scene. `view` has `size`, `place` (world point to pixel), `theme` and `focus` (a driver). */
  class Painting {
    constructor(ctx, scene, view) {
      Object.assign(this, { ctx, scene, view, theme: view.theme, room: new Room(view.size) });
      const screen = L.bounds([-20, -20], view.size.add([20, 20]));
      this.screen = screen;
      this.stations = scene.stations
        .map((station) => ({ station, at: view.place(station.world) }))
        .filter(({ at }) => screen.contains(at));
      this.spacing = this.typicalSpacing();
      this.zoom = Math.max(0.42, Math.min(1, this.spacing / 30));
      for (const mark of this.stations) mark.radius = this.radius(mark.station);
      this.legs = scene.tours.flatMap((tour) =>
        tour.legs
          .map((leg) => ({ tour, leg, points: leg.world.map(view.place) }))
          .filter(({ points }) => screen.intersects(L.bounds(points)))
          .map((line) => ({ ...line, points: keepRight(L.LineUtil.simplify(line.points, 0.7), tour.band ? 0 : 2 * this.zoom) })),
      );
      for (const line of this.legs) line.middle = middle(line.points);
    }

    /* Roughly how many pixels lie between neighbouring stations. Marks and labels thin out as it shrinks. */
    typicalSpacing() {
      const marks = this.stations.filter(({ station }) => !station.aside);
      const blocks = new Set(marks.map(({ at }) => Math.floor(at.x / 60) * 4096 + Math.floor(at.y / 60)));
      return marks.length ? 48 * Math.sqrt(blocks.size / marks.length) : 48;
    }

    radius(station) {
      if (station.depot) return 8;
      if (station.base) return 5;
      const quiet = this.scene.tours.length && !station.left;
      if (quiet && this.spacing < 10) return 1.1; // in a crowd, the tours matter more
      if (!station.surplus && !station.left) return Math.max(1.5, 4 * this.zoom);
      return this.zoom * (quiet ? 5.5 : Math.min(11, 5 + 1.6 * Math.sqrt(Math.abs(station.left || station.surplus))));
    }

    paint() {
      Object.assign(this.ctx, { lineCap: "round", lineJoin: "round", textAlign: "center", textBaseline: "middle" });
      if (!this.view.hasTiles) this.background();
      for (const line of this.legs) this.leg(line);
      const byImportance = this.stations.toSorted((a, b) => this.importance(b.station) - this.importance(a.station));
      for (const mark of byImportance.toReversed()) this.mark(mark);
      this.ctx.globalAlpha = 1;
      this.labels(byImportance);
    }

    importance(station) {
      const flagged = [!station.aside, station.id === this.scene.selected, station.depot, station.base, station.violated, station.out, station.handover, station.left];
      return flagged.reduce((sum, flag) => 2 * sum + Boolean(flag), 0) * 1000 + Math.min(999, Math.abs(station.surplus));
    }

    background() {
      const { ctx, view } = this;
      ctx.beginPath();
      for (const street of this.scene.streets) {
        const corners = L.bounds(view.place(street.bounds.min), view.place(street.bounds.max));
        if (this.screen.intersects(corners)) trace(ctx, street.world.map(view.place));
      }
      if (this.scene.streets.length) return stroke(ctx, this.theme.street, this.scene.streets.length > 2000 ? 1 : 1.5);
      const origin = view.place(L.point(0, 0));
      for (let x = ((origin.x % 64) + 64) % 64; x < view.size.x; x += 64) trace(ctx, [{ x, y: 0 }, { x, y: view.size.y }]);
      for (let y = ((origin.y % 64) + 64) % 64; y < view.size.y; y += 64) trace(ctx, [{ x: 0, y }, { x: view.size.x, y }]);
      stroke(ctx, this.theme.grid, 1);
    }

    inFocus(tour) {
      return !this.view.focus || this.view.focus === tour.driver;
    }

    leg({ tour, leg, points, middle: { at, way, length } }) {
      const { ctx } = this;
      const width = Math.max(leg.load ? 1.5 : 1, this.zoom * (leg.load ? 2 + (2.2 * leg.load) / this.scene.convoy : 1.5));
      ctx.globalAlpha = this.inFocus(tour) ? (tour.band ? 0.4 : tour.done ? 0.6 : 0.9) : 0.12;
      ctx.beginPath();
      trace(ctx, points);
      stroke(ctx, tour.colour, tour.band ? this.zoom * 11 * Math.min(leg.load, 3) : width, leg.load ? [] : [3, 5]);
      if (length < 26 || tour.done) return;
      const corners = [[1, 0], [-0.9, 0.8], [-0.45, 0], [-0.9, -0.8]];
      polygon(ctx, at, 3 + width * 1.1, corners.map(([i, j]) => [i * way.x - j * way.y, i * way.y + j * way.x]));
      fill(ctx, tour.colour);
    }

    mark({ station, at, radius }) {
      const { ctx, theme } = this;
      const colours = this.scene.colours;
      const sign = Math.sign(station.left || station.surplus);
      const quiet = this.scene.tours.length && !station.left;
      ctx.globalAlpha = station.aside ? 0.3 : 1;
      if (station.handover) {
        polygon(ctx, at, radius + 8, [[0, -1], [1, 0], [0, 1], [-1, 0]]);
        fill(ctx, theme.paper);
        stroke(ctx, theme.ink, 2);
      }
      if (station.base) {
        polygon(ctx, at, radius + 3.5, [[-1, -1], [1, -1], [1, 1], [-1, 1]]);
        fill(ctx, theme.paper);
        stroke(ctx, theme.ink, 2.5);
      }
      if (station.depot) polygon(ctx, at, radius, [[0, -1.2], [1, -0.3], [1, 1], [-1, 1], [-1, -0.3]]);
      else if (sign) polygon(ctx, at, radius, [[0, -1.1 * sign], [1.05, 0.8 * sign], [-1.05, 0.8 * sign]]);
      else circle(ctx, at, radius);
      if (radius > 2) stroke(ctx, theme.paper, 3 * this.zoom);
      const signed = quiet ? theme.soft : sign > 0 ? colours.surplus : colours.shortage;
      fill(ctx, station.depot ? theme.ink : sign ? signed : colours.neutral);
      for (const slope of station.out ? [1, -1] : []) {
        polygon(ctx, at, Math.max(radius, 4) + 2, [[-1, -slope], [1, slope]]);
        stroke(ctx, theme.ink, 2.5);
      }
      const rings = [
        [station.estimated, theme.soft, 1.5, [2, 4]],
        [station.left && this.spacing > 20, signed, 1.5, []],
        [station.violated, colours.violation, 2, []],
        [station.id === this.scene.selected, colours.accent, 3, []],
      ];
      rings.filter(([shown]) => shown).forEach(([, ...style], i) => {
        circle(ctx, at, radius + 5 * this.zoom + 1 + 4 * i);
        stroke(ctx, ...style);
      });
      if (!station.aside) this.room.take(at.x - radius + 2, at.y - radius + 2, 2 * radius - 4, 2 * radius - 4);
    }

    /* Labels are placed in order of importance, and one that finds no room is left out until the map is zoomed. */
    labels(marks) {
      const { theme, scene, spacing } = this;
      const name = (mark) => this.text(mark, mark.station.short, theme.ink, 600);
      const key = ({ station }) => station.depot || station.base || station.handover || station.out || station.id === scene.selected;
      for (const mark of marks) for (const [words, colour] of mark.station.pins ?? []) this.badge(mark, words, colour, 12);
      marks.filter((mark) => key(mark) && !mark.station.aside).slice(0, 12).forEach(name);
      for (const mark of marks.slice(0, spacing > 24 ? 400 : 25)) {
        const { left, surplus } = mark.station;
        if (left) this.text(mark, left > 0 ? `${left} left` : `${-left} short`, theme.ink, 700);
        else if (surplus && !scene.tours.length) this.text(mark, (scene.unsigned ? "" : surplus > 0 ? "+" : "−") + Math.abs(surplus), theme.ink, 700);
      }
      const lines = this.legs.filter(({ tour }) => this.inFocus(tour) && !tour.done);
      const byId = new Map(marks.map((mark) => [mark.station.id, mark]));
      if (lines.length <= (this.view.size.x * this.view.size.y) / 3000) {
        for (const { tour, leg } of lines) if (leg.stop && byId.has(leg.to)) this.badge(byId.get(leg.to), leg.stop, tour.colour);
        for (const line of lines) if (line.leg.load && line.middle.length > 55) this.load(line);
      }
      const named = marks.filter((mark) => !key(mark) && !mark.station.aside);
      if (named.length <= (scene.tours.length ? 24 : 70)) for (const mark of named) this.text(mark, mark.station.short, theme.soft, 400);
    }

    write(text, [x, y], colour) {
      const { ctx } = this;
      ctx.setLineDash([]);
      Object.assign(ctx, { strokeStyle: this.theme.paper, lineWidth: 3, fillStyle: colour });
      ctx.strokeText(text, x, y);
      ctx.fillText(text, x, y);
    }

    text({ station, at, radius }, text, colour, weight) {
      this.ctx.font = `${weight} 11px ${FONT}`;
      const gap = radius + (station.base || station.handover || station.left || station.id === this.scene.selected ? 6 : 1);
      const centre = this.room.beside(at, gap, this.ctx.measureText(text).width + (weight < 600 ? 8 : 2), weight < 600 ? 17 : 13);
      if (centre) this.write(text, centre, colour);
    }

    badge({ station, at, radius }, number, colour, size = 10) {
      const { ctx } = this;
      ctx.font = `700 ${size}px ${FONT}`;
      const [width, height] = [Math.max(16, ctx.measureText(number).width + 3 * size - 24), size + 6];
      const gap = radius + (station.base || station.handover ? 6 : 0);
      const centre = this.room.beside(at, gap, width, height) ?? (size > 10 && (this.room.beside(at, gap + height, width, height) ?? [at.x, at.y - height]));
      if (!centre) return;
      ctx.beginPath();
      ctx.roundRect(centre[0] - width / 2, centre[1] - height / 2, width, height, 8);
      stroke(ctx, this.theme.paper, 2);
      fill(ctx, colour);
      ctx.fillStyle = "#fff";
      ctx.fillText(number, centre[0], centre[1] + 0.5);
    }

    load({ tour, leg, middle: { at, way } }) {
      const text = `×${leg.load}`;
      this.ctx.font = `700 11px ${FONT}`;
      const sides = [14, -14].map((gap) => [at.x - way.y * gap, at.y + way.x * gap]);
      const centre = this.room.claim(sides, this.ctx.measureText(text).width + 2, 12);
      if (centre) this.write(text, centre, tour.colour);
    }

    /* The station, or else the leg, under a pixel. */
    find(point) {
      const nearest = (items, distance, reach) => {
        const best = items.reduce((found, item) => {
          const away = distance(item);
          return away < found.away ? { item, away } : found;
        }, { away: reach });
        return best.item;
      };
      const toLine = ({ points }) =>
        Math.min(...points.slice(1).map((end, i) => L.LineUtil.pointToSegmentDistance(point, points[i], end)));
      return nearest(this.stations, ({ at, radius }) => at.distanceTo(point) - radius, 5) || nearest(this.legs, toLine, 5);
    }
  }

  return { Painting };
})();

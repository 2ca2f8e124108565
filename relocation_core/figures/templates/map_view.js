/* Puts a scene on a Leaflet map: canvas, tooltips, legend, theme, and the clicks that edit stations. */
window.ConvoyView = (() => {
  const DOUBLE_CLICK = 400; /* ms to wait for a second click */
  const THEMES = {
    light: { paper: "#f6f8fa", ink: "#1c2733", soft: "#55626f", street: "#cfd6de", grid: "#e9edf1" },
    dark: { paper: "#171e26", ink: "#eef1f5", soft: "#a9b4c0", street: "#36424f", grid: "#1f2832" },
  };

  /* Inside a dashboard the page's own text colour tells the theme; on its own the map follows the system. */
  function isDark() {
    const colour = window.frameElement && window.parent.getComputedStyle(window.frameElement).color;
    return colour ? Number(colour.match(/\d+/)[0]) > 128 : matchMedia("(prefers-color-scheme: dark)").matches;
  }

  function element(tag, className, text = "") {
    return Object.assign(document.createElement(tag), { className, textContent: text });
  }

  function control(map, position, content) {
    L.DomEvent.disableClickPropagation(content);
    Object.assign(L.control({ position }), { onAdd: () => content }).addTo(map);
    return content;
  }

  /* Leaflet's canvas renderer keeps the canvas sized, sharp and in place while the map moves. */
  const Canvas = L.Canvas.extend({
    _draw() {
      const corner = this._bounds.min;
      this._ctx.save();
      this._ctx.translate(corner.x, corner.y);
      this.options.paint(this._ctx);
      this._ctx.restore();
    },
  });

  class View {
    constructor(map) {
      Object.assign(this, { map, events: [], tooltip: element("div", "convoy-tooltip") });
      map.attributionControl.setPrefix(false);
      this.legend = control(map, "bottomright", element("div", "convoy-legend"));
      this.button("topleft", "", "Show all stations", () => this.fit()).classList.add("convoy-fit");
      this.keep = this.button("topright", "Keep only the stations in view", "Remove all others. Undo brings them back.", () => {
        const screen = L.bounds([0, 0], map.getSize());
        this.send("keep", { ids: this.painting.stations.filter(({ at }) => screen.contains(at)).map(({ station }) => station.id) });
      });
      this.canvas = new Canvas({ padding: 0, paint: (ctx) => this.paint(ctx) }).addTo(map);
      map.on("mousemove", (event) => this.hover(event));
      map.on("mouseout movestart", () => this.hover(null));
      map.on("click", (event) => this.click(event));
      map.on("dragstart zoomstart", () => (this.isFitted = false));
      map.eachLayer((layer) => layer.once("tileload", () => ((this.hasTiles = true), this.redraw())));
      map.on("resize", () => this.isFitted && this.fit());
      new ResizeObserver(() => map.invalidateSize()).observe(map.getContainer());
      if (!window.Streamlit) this.leaveWheelToPage();
      window.addEventListener("message", () => this.isDark !== isDark() && this.redraw());
    }

    /* In a long document the wheel scrolls past the map, until the map is clicked. */
    leaveWheelToPage() {
      const wheel = this.map.scrollWheelZoom.disable();
      this.map.on({ mousedown: () => wheel.enable(), mouseout: () => wheel.disable() });
    }

    button(position, text, title, action) {
      const button = Object.assign(element("button", "convoy-button", text), { title, onclick: action });
      return control(this.map, position, button);
    }

    show(scene) {
      const before = this.scene;
      this.scene = this.projected(scene);
      if (!before) this.addScale();
      if (before?.credit) this.map.attributionControl.removeAttribution(before.credit);
      if (scene.credit) this.map.attributionControl.addAttribution(scene.credit);
      this.showLegend();
      if (before?.frame !== scene.frame) this.fit();
      this.showHandle(before?.selected !== scene.selected);
      this.redraw();
    }

    /* Project everything once, at zoom 0. Longitudes are taken the short way round from the first station. */
    projected(scene) {
      const east = scene.kind === "geographic" ? scene.stations[0]?.at[1] : undefined;
      const near = ([lat, lon]) => [lat, east === undefined ? lon : lon + 360 * Math.round((east - lon) / 360)];
      const world = (point) => this.map.project(near(point), 0);
      for (const station of scene.stations) Object.assign(station, { at: near(station.at), world: world(station.at) });
      for (const tour of scene.tours) for (const leg of tour.legs) leg.world = leg.path.map(world);
      scene.streets = scene.streets.map((path) => path.map(world)).map((points) => ({ world: points, bounds: L.bounds(points) }));
      return scene;
    }

    addScale() {
      const scale = L.control.scale({ imperial: false });
      if (this.scene.kind !== "geographic") {
        scale._updateMetric = (most) => {
          const power = 10 ** Math.floor(Math.log10(most));
          const round = power * [5, 2, 1].find((step) => step * power <= most);
          scale._updateScale(scale._mScale, round.toLocaleString("en", { maximumSignificantDigits: 1 }), round / most);
        };
      }
      scale.addTo(this.map);
    }

    fit() {
      const { map, scene } = this;
      const geographic = scene.kind === "geographic";
      const wanted = scene.stations.filter((station) => !station.aside && !station.far);
      const bounds = L.latLngBounds(wanted.map((station) => station.at));
      const padding = { paddingTopLeft: [50, 24], paddingBottomRight: [50, Math.min(this.legend.offsetHeight, 70) + 30] };
      if (!bounds.isValid()) map.setView(scene.centre ?? [25, 10], scene.centre ? 13 : 2, { animate: false });
      else if (bounds.getNorthEast().equals(bounds.getSouthWest())) map.setView(bounds.getCenter(), geographic ? 14 : 3, { animate: false });
      else map.fitBounds(bounds, { ...padding, maxZoom: geographic ? 17 : 24, animate: false });
      this.isFitted = true;
    }

    redraw() {
      this.isDark = isDark();
      this.map.getContainer().classList.toggle("convoy-dark", this.isDark);
      this.canvas._redraw();
    }

    paint(ctx) {
      const { map, scene } = this;
      if (!scene) return;
      const [scale, corner] = [map.getZoomScale(map.getZoom(), 0), map.getPixelBounds().min];
      const place = (world) => L.point(world.x * scale - corner.x, world.y * scale - corner.y);
      const theme = THEMES[this.isDark ? "dark" : "light"];
      this.painting = new ConvoyDrawing.Painting(ctx, scene, { size: map.getSize(), place, theme, focus: this.focus, hasTiles: this.hasTiles });
      this.painting.paint();
      const { stations, legs } = this.painting;
      const inView = stations.filter(({ station }) => !station.depot).length;
      this.keep.hidden = !scene.editing || [0, scene.stations.filter(({ depot }) => !depot).length].includes(inView);
      map.getContainer().ariaLabel = `Map with ${stations.length} stations and ${legs.length} moves in view`;
    }

    showLegend() {
      this.legend.replaceChildren(
        ...this.scene.legend.map(([symbol, colour, text]) => {
          const item = element("span", "", ` ${text}`);
          item.prepend(element("b", "", symbol));
          item.firstChild.style.color = colour;
          return item;
        }),
      );
      this.legend.hidden = !this.scene.stations.length;
    }

    /* The selected station can be dragged. */
    showHandle(isNew) {
      this.handle?.remove();
      const station = this.scene.stations.find(({ id }) => id === this.scene.selected);
      if (station && isNew && !this.map.getBounds().contains(station.at)) this.map.panTo(station.at);
      if (!station || !this.scene.editing || this.scene.kind === "layout") return;
      const icon = L.divIcon({ className: "convoy-handle", iconSize: [26, 26] });
      this.handle = L.marker(station.at, { icon, draggable: true, title: "Drag to move" }).addTo(this.map);
      this.handle.on("dragend", () => this.send("move", { id: station.id, at: this.coordinates(this.handle.getLatLng()) }));
    }

    hover(event) {
      const found = event && this.painting?.find(event.containerPoint);
      const focus = this.scene?.tours.length > 1 ? found?.tour?.driver : undefined;
      if (focus !== this.focus) {
        this.focus = focus;
        this.redraw();
      }
      this.map.getContainer().style.cursor = found?.station ? "pointer" : this.scene?.editing ? "crosshair" : "";
      if (!found) return void this.tooltip.remove();
      const [title, ...lines] = found.station ? [found.station.name, ...found.station.tip] : this.legTip(found);
      const { tooltip, map } = this;
      tooltip.replaceChildren(element("b", "", title), ...lines.map((line) => element("div", "", line)));
      map.getContainer().append(tooltip);
      const [{ x, y }, width, height] = [event.containerPoint, tooltip.offsetWidth, tooltip.offsetHeight];
      tooltip.style.left = `${Math.max(4, Math.min(x - width / 2, map.getSize().x - width - 4))}px`;
      tooltip.style.top = `${y > height + 18 ? y - height - 14 : y + 18}px`;
    }

    legTip({ tour, leg }) {
      const name = (wanted) => this.scene.stations.find(({ id }) => id === wanted).name;
      return [tour.name, `${name(leg.from)} → ${name(leg.to)}`, leg.tip];
    }

    click(event) {
      const station = this.painting?.find(event.containerPoint)?.station;
      if (!this.scene.editing && !(station && this.scene.selectable)) return this.hover(event);
      this.isFitted = false;
      if (station) this.send("select", { id: station.id });
      else if (event.originalEvent.detail > 1) clearTimeout(this.adding); /* a double click zooms */
      else this.adding = setTimeout(() => this.send("click", { at: this.coordinates(event.latlng) }), DOUBLE_CLICK);
    }

    coordinates(latlng) {
      const { lat, lng } = this.map.wrapLatLng(latlng);
      return [lat, lng];
    }

    /* Answer as a Streamlit component. Recent events are sent again, since a quick second click replaces the first. */
    send(action, details) {
      this.events = [...this.events.slice(-9), { action, token: Math.random().toString(36), ...details }];
      window.Streamlit.setComponentValue({ events: this.events });
    }
  }

  return View;
})();

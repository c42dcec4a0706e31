// The live line's picture. The track stands upright at the right, and each train is a pen that
// draws its own line on a time-distance diagram, which slides away to the left.
"use strict";

LiveLine.Drawing = class {
  static SECONDS = 40 * 60; // across the diagram, and half as many on a narrow screen
  static PER_DOT = 100; // passengers
  static DOTS = { rows: 3, columns: 9, apart: 3.8 }; // the most that a platform has room for
  static WEDGE = { perPixel: 100, highest: 30 };

  constructor(svg, line) {
    Object.assign(this, { svg, line });
    const paths = ["wedges", "crowds", "left-behind", "back", "out", "chosen-back", "chosen-out"];
    for (const part of [...paths, "grid", "clock", "names", "trains"]) {
      this[part] = svg.querySelector(`.live-${part}`);
    }
  }

  add(parent, tag, attributes, text = "") {
    const element = document.createElementNS(this.svg.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return parent.appendChild(element);
  }

  // Lay out what stands still. One unit is one pixel, so that text keeps its size on a phone.
  resize() {
    const { line, svg } = this;
    const { clientWidth: width, clientHeight: height } = svg;
    const [top, bottom] = [28, height - 42];
    const [outRail, backRail] = [width - 110, width - 16];
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.present = outRail - 13;
    this.seconds = LiveLine.Drawing.SECONDS / (width < 500 ? 2 : 1);
    const length = Math.max(...line.along);
    this.y = line.along.map((metres) => bottom - ((bottom - top) * metres) / length);
    this.x = line.outbound.map((out) => (out ? outRail : backRail));

    this.grid.replaceChildren();
    this.names.replaceChildren();
    this.add(this.grid, "polygon", { class: "live-rail", points: this.x.map((x, j) => `${x},${this.y[j]}`).join(" ") });
    line.names.forEach((name, j) => {
      if (!line.platform[j] || !line.outbound[j]) return;
      this.add(this.grid, "line", { x1: 0, x2: outRail, y1: this.y[j], y2: this.y[j] });
      this.add(this.names, "text", { x: 2, y: this.y[j] - 4 }, name);
    });
    this.add(this.names, "text", { x: this.present / 2, y: bottom + 37, "text-anchor": "middle" }, "time (min)");
    for (const [x, way] of [[outRail, "out ↑"], [backRail - 8, "back ↓"]]) {
      this.add(this.names, "text", { x, y: top - 13, "text-anchor": "middle" }, way);
    }
    const key = { x: outRail + 10, y: bottom + 22 };
    this.add(this.names, "text", { ...key, class: "live-key" }, `• ${LiveLine.Drawing.PER_DOT} people`);
    this.add(this.names, "text", { ...key, y: key.y + 15, class: "live-key-left" }, "• left behind");
    this.bottom = bottom;
  }

  // One button for each train.
  populate(count) {
    this.trains.replaceChildren();
    for (let i = 0; i < count; i++) {
      const shape = { x: -9, y: -4, width: 18, height: 8, rx: 3 };
      this.add(this.trains, "rect", { ...shape, role: "button", "aria-label": `Hold train ${i + 1}` });
    }
  }

  // The train nearest to a click, or -1. A finger need not hit a moving target exactly.
  nearest({ clientX, clientY }) {
    const box = this.svg.getBoundingClientRect();
    const far = this.spots.map(([x, y]) => Math.hypot(box.left + x - clientX, box.top + y - clientY));
    const least = Math.min(...far);
    return least < 44 ? far.indexOf(least) : -1;
  }

  // Dots for those who wait, inside the ring of track. The newcomers stand nearest to the rails.
  drawCrowds(ring) {
    const { PER_DOT, DOTS } = LiveLine.Drawing;
    const paths = { crowds: "", "left-behind": "" };
    this.line.platform.forEach((isPlatform, j) => {
      if (!isPlatform) return;
      const { fresh, leftBehind } = ring.crowd(j);
      const count = Math.min(Math.round((fresh + leftBehind) / PER_DOT), DOTS.rows * DOTS.columns);
      const inwards = this.line.outbound[j] ? 1 : -1;
      for (let i = 0; i < count; i++) {
        const x = this.x[j] + inwards * (13 + DOTS.apart * Math.floor(i / DOTS.rows));
        const y = this.y[j] + DOTS.apart * ((i % DOTS.rows) - 1);
        paths[i < Math.round(fresh / PER_DOT) ? "crowds" : "left-behind"] += `M${x.toFixed(1)} ${y.toFixed(1)}h0`;
      }
    });
    for (const [part, path] of Object.entries(paths)) this[part].setAttribute("d", path);
  }

  // On each outbound platform's line, a wedge for each crowd as it gathered. `at` places a time.
  drawWedges(ring, at) {
    const { perPixel, highest } = LiveLine.Drawing.WEDGE;
    let path = "";
    ring.log.forEach((entries, j) => {
      if (!this.line.platform[j] || !this.line.outbound[j]) return;
      const unfinished = { arrived: Math.min(ring.now, ring.arrivalAt(j)) };
      [...entries.slice(1), unfinished].forEach(({ arrived }, i) => {
        if (arrived < ring.now - this.seconds) return;
        const { left } = entries[i];
        const height = (time) => Math.min(ring.comers(left, time) / perPixel, highest);
        path += `M${at(left)} ${this.y[j].toFixed(1)}H${at(arrived)}v-${height(arrived).toFixed(1)}`;
        // The slope back to the start bends wherever the demand changed.
        const bends = ring.demands.filter(({ since }) => left < since && since < arrived);
        for (const { since } of bends.reverse()) path += `L${at(since)} ${(this.y[j] - height(since)).toFixed(1)}`;
        path += "Z";
      });
    });
    this.wedges.setAttribute("d", path);
  }

  draw(ring, chosen) {
    const { now, n } = ring;
    const at = (time) => (this.present * (1 + (time - now) / this.seconds)).toFixed(1);
    this.drawCrowds(ring);
    this.drawWedges(ring, at);
    const paths = { out: "", back: "", "chosen-out": "", "chosen-back": "" };
    // A train's way over segment j, as far as `y`, and its wait at the end.
    const stroke = (j, train, entered, arrived, left, y) => {
      const piece = `M${at(entered)} ${this.y[(j + n - 1) % n].toFixed(1)}L${at(arrived)} ${y.toFixed(1)}H${at(left)}`;
      paths[(train === chosen ? "chosen-" : "") + (this.line.outbound[j] ? "out" : "back")] += piece;
    };
    ring.log.forEach((entries, j) => {
      for (const { k, train, entered, arrived, left } of entries) {
        if (k && left > now - this.seconds) stroke(j, train, entered, arrived, left, this.y[j]);
      }
    });

    this.spots = ring.trains.map((train, i) => {
      const j = train.segment;
      const behind = (j + n - 1) % n;
      const share = Math.min(1, (now - train.entered) / this.line.run[j]);
      const [x, y] = [this.x, this.y].map((place) => place[behind] + share * (place[j] - place[behind]));
      stroke(j, i, train.entered, Math.min(now, ring.arrival(train)), now, y);
      const button = this.trains.children[i];
      button.setAttribute("transform", `translate(${x.toFixed(1)} ${y.toFixed(1)})`);
      button.setAttribute("tabindex", i === chosen ? 0 : -1);
      button.classList.toggle("live-is-chosen", i === chosen);
      button.classList.toggle("live-is-held", train.hold > 0);
      return [x, y];
    });
    for (const [part, path] of Object.entries(paths)) this[part].setAttribute("d", path);

    this.clock.replaceChildren();
    const tick = this.seconds / 4;
    for (let time = Math.floor(now / tick) * tick; time >= 0 && at(time) > 10; time -= tick) {
      this.add(this.clock, "line", { x1: at(time), x2: at(time), y1: this.bottom, y2: this.bottom + 5 });
      this.add(this.clock, "text", { x: at(time), y: this.bottom + 19, "text-anchor": "middle" }, time / 60);
    }
  }
};

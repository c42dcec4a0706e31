// The live line's picture. The track stands upright at the right, and each train is a pen that
// draws its own line on a time-distance diagram, which slides away to the left.
"use strict";

LiveLine.Drawing = class {
  static HEIGHT = 400;

  constructor(svg, line) {
    Object.assign(this, { svg, line });
    for (const part of ["grid", "clock", "back", "out", "chosen-back", "chosen-out", "names", "trains"]) {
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
    const width = svg.clientWidth;
    const [top, bottom] = [24, LiveLine.Drawing.HEIGHT - 42];
    svg.setAttribute("viewBox", `0 0 ${width} ${LiveLine.Drawing.HEIGHT}`);
    this.present = width - 76;
    this.seconds = width < 500 ? 20 * 60 : 40 * 60;
    const length = Math.max(...line.along);
    this.y = line.along.map((metres) => bottom - ((bottom - top) * metres) / length);
    this.x = line.outbound.map((out) => (out ? width - 52 : width - 18));

    this.grid.replaceChildren();
    this.names.replaceChildren();
    this.add(this.grid, "polygon", { class: "live-rail", points: this.x.map((x, j) => `${x},${this.y[j]}`).join(" ") });
    line.names.forEach((name, j) => {
      if (!line.platform[j] || !line.outbound[j]) return;
      this.add(this.grid, "line", { x1: 0, x2: width - 4, y1: this.y[j], y2: this.y[j] });
      this.add(this.names, "text", { x: 2, y: this.y[j] - 4 }, name);
    });
    this.add(this.names, "text", { x: this.present / 2, y: bottom + 37, "text-anchor": "middle" }, "time (min)");
    for (const [x, word, arrow] of [[width - 52, "out", "↑"], [width - 18, "back", "↓"]]) {
      this.add(this.names, "text", { x, y: top - 11, "text-anchor": "middle" }, word);
      this.add(this.names, "text", { x, y: bottom + 19, "text-anchor": "middle" }, arrow);
    }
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

  draw(ring, chosen) {
    const { now, n } = ring;
    const at = (time) => (this.present * (1 + (time - now) / this.seconds)).toFixed(1);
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

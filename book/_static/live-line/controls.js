// The live line's controls: they join the reader, the model and the picture.
"use strict";

LiveLine.Controls = class {
  static HOLD = 60; // seconds for each click
  static UNEVEN = 1.1; // the longest headway over the shortest
  static BUNCHED = 3;
  static LATE = 1; // seconds behind the timetable
  static SHORT = 0.05; // passengers a second who cannot board: less would not show in the reading
  static SAME = 1e-6; // seconds by which two headways may differ through rounding

  constructor(element) {
    this.element = element;
    this.data = JSON.parse(element.querySelector("script[type='application/json']").textContent);
    this.form = element.querySelector("form");
    this.fields = this.form.elements;
    this.drawing = new LiveLine.Drawing(element.querySelector("svg"), this.data.line);
    this.form.hidden = false;
    this.drawing.resize();
    this.restart();
    this.listen();
    this.calm = matchMedia("(prefers-reduced-motion: reduce)");
    this.play(!this.calm.matches);
  }

  listen() {
    const { fields, drawing } = this;
    const on = (target, event, act) =>
      target.addEventListener(event, (e) => {
        act(e);
        this.show();
      });
    on(this.form, "submit", (e) => e.preventDefault());
    on(fields.trains, "input", () => this.restart());
    on(fields.demand, "input", () => this.changeLaw());
    on(fields.law, "change", () => this.changeLaw());
    on(fields.play, "click", () => this.play(!this.playing));
    on(fields.skip, "click", () => this.ring.advance(this.ring.now + 5 * 60));
    on(fields.hold, "click", () => this.hold(this.chosen));
    on(fields.restart, "click", () => this.restart());
    for (const preset of ["bunch", "cure", "jam"]) {
      on(fields[preset], "click", () => {
        this[preset]();
        this.story = this.form.querySelector(`#live-${preset}`).textContent;
        if (!this.calm.matches) this.play(true);
        // On a small screen, bring the results into view without losing these buttons.
        const { bottom } = this.form.querySelector(".live-readings").getBoundingClientRect();
        if (bottom > innerHeight) this.form.scrollIntoView();
      });
    }
    on(drawing.svg, "click", (e) => {
      // A screen reader's click has no position, and a finger's may miss.
      const hit = [...drawing.trains.children].indexOf(e.target);
      const train = hit < 0 ? drawing.nearest(e) : hit;
      if (train >= 0) this.hold(train);
    });
    on(drawing.trains, "keydown", (e) => {
      const count = this.ring.trains.length;
      const move = { ArrowUp: 1, ArrowRight: 1, ArrowDown: count - 1, ArrowLeft: count - 1 }[e.key];
      if (move !== undefined) this.chosen = (this.chosen + move) % count;
      else if (e.key === "Enter" || e.key === " ") this.hold(this.chosen);
      else return;
      e.preventDefault();
      e.stopPropagation(); // the theme turns the page on an arrow key
      drawing.trains.children[this.chosen].focus({ preventScroll: true });
    });
    new ResizeObserver(() => {
      drawing.resize();
      this.show();
    }).observe(this.element);
  }

  // The package's law and headway for the present choices; both are null where there is none.
  lookUp(name = this.fields.law.value, trains = this.fields.trains.value) {
    const [offset, gain, h] = this.data.laws[name][this.fields.demand.value][trains - 1];
    return { law: offset === null ? null : { offset, gain }, h };
  }

  // The segments on which this run's trains began, from which departures are counted.
  placement() {
    return LiveLine.evenly(this.data.line.run.length, Number(this.fields.trains.value));
  }

  // The law for the ring to obey. A timetable is the steady regime of a slower line.
  rule() {
    const { law, h } = this.lookUp();
    if (!law || this.fields.law.value !== "timetable") return law ?? LiveLine.NO_LAW;
    const { line, supplement } = this.data.plan;
    const offsets = LiveLine.steadyStart(line, this.placement(), { ...law, offset: supplement }, h);
    return { ...law, timetable: { offsets, period: h } };
  }

  // Evenly spaced trains: the law's steady regime, or failing that the one with no law.
  restart() {
    const { line } = this.data;
    const [rule, taken] = [this.rule(), this.placement()];
    const { law, h } = this.lookUp().h === null ? this.lookUp("none") : this.lookUp();
    const start = rule.timetable?.offsets ?? LiveLine.steadyStart(line, taken, law, h);
    this.ring = new LiveLine.Ring(line, taken, rule, start, Number(this.fields.demand.value));
    // Fill the diagram before it is first seen. Those left behind are counted from then on.
    do this.ring.advance(this.ring.now + LiveLine.Drawing.SECONDS);
    while (!this.ring.measure());
    this.ring.leftBehind.fill(0);
    this.drawing.populate(this.ring.trains.length);
    this.chosen = 0;
    this.changed();
  }

  changeLaw() {
    this.ring.changeLaw(this.rule(), Number(this.fields.demand.value));
    this.changed();
  }

  hold(train) {
    this.ring.hold(train, LiveLine.Controls.HOLD);
    this.chosen = train;
    this.changed();
  }

  // The run has a new future, so what we knew of the old one is void.
  changed() {
    this.forecast = { diverges: false, longest: 0 };
    this.news = "";
    this.story = `Tap a train to hold it for ${LiveLine.Controls.HOLD} s.`;
  }

  // Slow growth can outlast the look ahead, so we look again whenever the longest headway doubles.
  diverges({ longest }) {
    if (!this.forecast.diverges && longest > 2 * this.forecast.longest) {
      this.forecast = { diverges: this.ring.diverges(), longest };
    }
    return this.forecast.diverges;
  }

  choose(choices) {
    for (const [name, value] of Object.entries(choices)) this.fields[name].value = value;
  }

  bunch() {
    this.choose({ trains: 10, demand: 5, law: "uncontrolled" });
    this.restart();
    // Hold a train near the start of the outbound track, where its whole story will be drawn.
    const places = this.ring.trains.map((train) => train.segment);
    this.hold(places.indexOf(Math.min(...places)));
  }

  // Why a serving law would leave these trains uneven; nothing if it would spread them out.
  obstacle(name) {
    const { line, reserve } = this.data;
    const { h } = this.lookUp("none");
    const congested = h > this.lookUp("none", line.enough).h + LiveLine.Controls.SAME;
    if (this.ring.trains.length >= line.enough) return congested ? "With so many trains" : "";
    // In free flow the law acts only if passengers need more than the least dwell.
    const builtFor = this.fields.demand.value * (name === "reserve" ? 1 + reserve : 1);
    const needed = (builtFor * h) / line.uploadRate;
    return needed < Math.max(...line.dwell) ? "At so light a demand" : "";
  }

  // Whether there is anything to cure: uneven trains, a hold to come, or a grey dot.
  ailing() {
    const { ring } = this;
    if (this.spread() > LiveLine.Controls.UNEVEN) return true;
    if (ring.trains.some((train) => train.hold)) return true;
    return ring.leftBehind.some((people) => people >= LiveLine.Drawing.PER_DOT / 2);
  }

  // The reader's own trains are cured if they need it and can be. Otherwise we make a bunch first.
  cure() {
    const curable = this.lookUp("reserve").law !== null && !this.obstacle("reserve");
    const own = curable && this.ailing();
    if (own && this.fields.law.value === "reserve") {
      this.news = "The cure is still at work.";
      return;
    }
    if (!own) {
      this.bunch();
      this.ring.advance(this.ring.now + 20 * 60); // as if it had been watched for ten seconds
    }
    this.choose({ law: "reserve" });
    this.changeLaw();
    if (!own) this.news = "We made a new bunch: 10 trains, demand 5.";
  }

  jam() {
    this.choose({ trains: 62, law: "none" });
    this.restart();
  }

  spread({ longest, shortest } = this.ring.measure()) {
    return longest / shortest;
  }

  play(playing) {
    this.playing = playing;
    this.fields.play.textContent = playing ? "Pause" : "Play";
    cancelAnimationFrame(this.frame);
    let before;
    const tick = (time) => {
      // After a long gap, as in a hidden tab, we carry on from where we were.
      const seconds = Math.min(time - (before ?? time), 250) / 1000;
      before = time;
      this.ring.advance(this.ring.now + seconds * this.fields.speed.value);
      this.show();
      this.frame = requestAnimationFrame(tick);
    };
    if (playing) this.frame = requestAnimationFrame(tick);
    this.show();
  }

  // What can be seen, then what is to come, and whether it is bad news.
  verdict({ law, h }, seen) {
    const name = this.fields.law.value;
    if (!law) {
      const wanted = { serving: "serving law", reserve: "law with a reserve", timetable: "timetable" }[name];
      return [`With so few trains there is no ${wanted} for this demand. The line runs with no law.`, true];
    }
    if (h === null) return ["So few trains cannot keep up with this demand. Their headways will grow without limit.", true];
    if (this.ring.trains.length === 1) return ["A lone train has no other to bunch with."];
    const obstacle = ["serving", "reserve"].includes(name) && this.obstacle(name);
    const idle = obstacle ? ` ${obstacle}, this law does little to spread them.` : "";
    if (this.spread(seen) > LiveLine.Controls.BUNCHED) {
      // A gain from 0 to 1 cannot enlarge a delay (Chapter 8), so only a negative one is tried.
      const worse = law.gain < 0 && this.diverges(seen);
      return [`The trains are bunched.${worse ? " Left alone, the longest headway will grow without limit." : idle}`, true];
    }
    const { timetable } = this.ring.law;
    if (timetable && this.ring.lateness() > LiveLine.Controls.LATE) return ["Not all trains are on time."];
    if (this.spread(seen) > LiveLine.Controls.UNEVEN) return [`The trains are unevenly spaced.${idle}`];
    return [`The trains are evenly spaced${timetable ? " and on time" : ""}${this.drawback(h, seen)}.`];
  }

  // What may still be wrong with an even service.
  drawback(h, { boarding: [worst] }) {
    if (worst < this.fields.demand.value - LiveLine.Controls.SHORT) return ", but not everyone has time to board";
    const withOneFewer = this.lookUp(this.fields.law.value, this.ring.trains.length - 1).h ?? Infinity;
    return withOneFewer < h + LiveLine.Controls.SAME ? ", but there are more than the line can use" : "";
  }

  // A screen reader speaks whenever the text is set, so we set it only if it differs.
  write(name, text) {
    const place = this.element.querySelector(`[data-show="${name}"]`);
    if (place.textContent !== text) place.textContent = text;
    return place;
  }

  show() {
    const formula = this.lookUp();
    const seen = this.ring.measure();
    this.drawing.draw(this.ring, this.chosen);
    this.write("trains", this.fields.trains.value);
    this.write("demand", this.fields.demand.value);
    this.write("formula", formula.h === null ? "none" : `${formula.h.toFixed(1)} s`);
    this.write("measured", `${seen.mean.toFixed(1)} s`);
    this.write("range", `${seen.shortest.toFixed(0)} to ${seen.longest.toFixed(0)} s`);
    this.write("boarding", seen.boarding.map((rate) => rate.toFixed(1)).join(" to "));
    const { hold } = this.ring.trains[this.chosen];
    if (!this.ailing()) this.news = ""; // it tells of the cure, which is then over
    this.write("news", this.news || (hold ? `Your train is held for ${hold} s.` : ""));
    this.write("story", this.story);
    const [sentence, bad = false] = this.verdict(formula, seen);
    this.write("verdict", sentence).classList.toggle("live-is-bad", bad);
  }
};

document.addEventListener("DOMContentLoaded", () => {
  for (const element of document.querySelectorAll(".live-line")) {
    element.controls = new LiveLine.Controls(element);
  }
});

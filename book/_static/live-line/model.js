// The live line's model: trains on a ring, moved forward in time. It knows nothing of the page.
//
// The rule is that of `mr.simulate`, which goes round by round. Here we go by the clock, so that a
// reader can hold a train or change the law at any moment without rewriting the past.
"use strict";

const LiveLine = {};

// A dwell law is { offset, gain }, the same at every platform. It may come with a `timetable`,
// { offsets, period }: then departure k from node j is no earlier than offsets[j] + k × period.
LiveLine.NO_LAW = { offset: 0, gain: 0 };

// 1 for each segment that holds a train, spread as the package spreads them.
LiveLine.evenly = (n, trains) =>
  Array.from({ length: n }, (_, j) => Math.floor(((j + 1) * trains) / n) - Math.floor((j * trains) / n));

// Departure 0 from each node in the steady regime of headway h: an eigenvector, found as the
// heaviest walks from a critical node (Chapter 2).
LiveLine.steadyStart = (line, taken, { offset, gain }, h) => {
  const n = taken.length;
  const asked = gain < 1 ? (offset - gain * h) / (1 - gain) : 0;
  const travel = line.run.map((run, j) => run + Math.max(line.dwell[j], line.platform[j] ? asked : 0));
  // Every node lies on both laps. If neither lap is critical, the slowest segment is.
  const own = travel.map((t, j) => t + line.safety[j]);
  const start = Array(n).fill(-Infinity);
  start[own.indexOf(Math.max(...own))] = 0;
  for (let pass = 0; pass < n; pass++) {
    for (let j = 0; j < n; j++) {
      const behind = (j + n - 1) % n;
      // Rounding can make a critical cycle a little positive, so a gain must be a real one.
      const raise = (node, time) => time > start[node] + 1e-9 && (start[node] = time);
      raise(j, start[behind] + travel[j] - taken[j] * h);
      raise(behind, start[j] + line.safety[j] - (1 - taken[j]) * h);
    }
  }
  const last = Math.max(...start);
  return start.map((time) => time - last); // so that the clock starts at 0
};

LiveLine.Ring = class {
  static KEPT = 200; // departures remembered at each node

  constructor(line, taken, law, start, demand = 0) {
    const n = taken.length;
    Object.assign(this, { line, law, n, taken: [...taken], now: 0, lawSince: -Infinity });
    this.demands = [{ demand, since: -Infinity }]; // every demand that the run has had, in order
    this.leftBehind = Array(n).fill(0); // passengers at each node, when its last train left
    // For each node, its latest departures: number k, times, and the train that made it.
    this.log = start.map((left) => [{ k: 0, left }]);
    this.trains = taken.flatMap((b, j) => (b ? [{ segment: j, entered: start[(j + n - 1) % n], hold: 0 }] : []));
    this.advance(0);
  }

  last(node) {
    return this.log[node].at(-1);
  }

  arrival(train) {
    return train.entered + this.line.run[train.segment];
  }

  // When the train on a node's segment reaches it, or did; Infinity if the segment is empty.
  arrivalAt(node) {
    const train = this.trains.find(({ segment }) => segment === node);
    return train ? this.arrival(train) : Infinity;
  }

  planned(node, k) {
    const { timetable } = this.law;
    return timetable ? timetable.offsets[node] + k * timetable.period : -Infinity;
  }

  // When a train leaves its segment; Infinity while the next one is taken.
  due(train) {
    const { line } = this;
    const j = train.segment;
    const ahead = (j + 1) % this.n;
    if (this.taken[ahead]) return Infinity;
    const { offset, gain } = line.platform[j] ? this.law : LiveLine.NO_LAW;
    const arrival = this.arrival(train);
    const dwell = Math.max(line.dwell[j], offset - gain * (arrival - this.last(j).left));
    const safe = this.last(ahead).left + line.safety[ahead];
    const free = Math.max(arrival + dwell, safe, this.planned(j, this.last(j).k + 1));
    // After a change of law, `free` may lie in the past, which must not use up a hold.
    return Math.max(train.hold ? Math.max(free, train.heldSince) + train.hold : free, this.lawSince);
  }

  // Those who reach a platform between two times. Each demand counts for as long as it lasted.
  comers(from, to) {
    return this.demands.reduce((sum, { demand, since }, i) => {
      const until = this.demands[i + 1]?.since ?? Infinity;
      return sum + demand * Math.max(0, Math.min(to, until) - Math.max(from, since));
    }, 0);
  }

  // Those who have reached a platform since its last train left, less those whom a train that stands
  // there from `arrived` on has had time to board. Below 0, it is boarding those left behind before.
  newcomers(node, time, arrived) {
    const boarded = this.line.uploadRate * Math.max(0, time - arrived);
    return this.comers(this.last(node).left, time) - boarded;
  }

  // Who waits on a platform now. The laws count no passengers, so this moves no train.
  crowd(node) {
    const more = this.newcomers(node, this.now, this.arrivalAt(node));
    return { fresh: Math.max(0, more), leftBehind: Math.max(0, this.leftBehind[node] + Math.min(0, more)) };
  }

  // Let every train go that is due by `time`, and say whether any did.
  step(time) {
    let moved = false;
    this.trains.forEach((train, index) => {
      const left = this.due(train);
      if (left === Infinity || left > time) return;
      const j = train.segment;
      const { entered, hold } = train;
      const arrived = this.arrival(train);
      if (this.line.platform[j]) this.leftBehind[j] = Math.max(0, this.leftBehind[j] + this.newcomers(j, left, arrived));
      this.log[j].push({ k: this.last(j).k + 1, train: index, entered, arrived, left, hold });
      if (this.log[j].length > LiveLine.Ring.KEPT) this.log[j].shift();
      Object.assign(train, { segment: (j + 1) % this.n, entered: left, hold: 0 });
      this.taken[j] = 0;
      this.taken[train.segment] = 1;
      moved = true;
    });
    return moved;
  }

  advance(time) {
    while (this.step(time));
    this.now = time;
  }

  // Put off a train's next departure, from the moment at which it is otherwise free to go.
  hold(index, seconds) {
    const train = this.trains[index];
    if (!train.hold) train.heldSince = this.now;
    train.hold += seconds;
  }

  // Trains and people stay where they are. A train that the new law would have sent off already
  // leaves as soon as the clock moves.
  changeLaw(law, demand) {
    Object.assign(this, { law, lawSince: this.now });
    if (demand !== this.demands.at(-1).demand) this.demands.push({ demand, since: this.now });
    if (law.timetable) {
      // A new timetable is set by the train that is furthest behind, and the others wait for it.
      const late = this.lateness();
      const offsets = law.timetable.offsets.map((offset) => offset + late);
      this.law = { ...law, timetable: { ...law.timetable, offsets } };
    }
  }

  // The most by which a node's last departure was behind the timetable.
  lateness() {
    return Math.max(...this.log.map((_, j) => this.last(j).left - this.planned(j, this.last(j).k)));
  }

  // Whether the next 1,000 rounds, left alone, would take more than a billion seconds (30 years).
  // No run that stays bounded comes near that.
  diverges() {
    const copy = Object.assign(Object.create(LiveLine.Ring.prototype), this, {
      taken: [...this.taken],
      leftBehind: [...this.leftBehind],
      log: this.log.map((entries) => entries.slice(-1)),
      trains: this.trains.map((train) => ({ ...train })),
    });
    const cap = this.now + 1e9;
    while (copy.last(0).k < this.last(0).k + 1000) {
      if (!copy.step(cap)) return true;
    }
    return false;
  }

  // What an observer would measure, or null until a train has left every node. The means cover one
  // lap of the trains, or of the gaps if those are fewer: the period of a bunch (Chapter 5).
  measure() {
    const { log, line } = this;
    const span = Math.min(this.trains.length, this.n - this.trains.length, ...log.map((x) => x.length - 1));
    if (span < 1) return null;
    const elapsed = log.map((x) => x.at(-1).left - x.at(-1 - span).left);
    const latest = log.map((x) => x.at(-1).left - x.at(-2).left);
    const standing = (j) => log[j].slice(-span).reduce((sum, x) => sum + x.left - x.arrived, 0);
    const boarding = elapsed.flatMap((x, j) => (line.platform[j] ? [(line.uploadRate * standing(j)) / x] : []));
    return {
      mean: elapsed.reduce((sum, x) => sum + x) / (this.n * span),
      shortest: Math.min(...latest),
      longest: Math.max(...latest, ...log.map((x) => this.now - x.at(-1).left)),
      boarding: [Math.min(...boarding), Math.max(...boarding)],
    };
  }
};

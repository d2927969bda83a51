// Draws the timelines of report.html in the place of their static pictures, with zoom and a cursor.
// The data is chart.Timeline as JSON. Users' text goes only into text nodes, never into markup.
"use strict";
(() => {
  const AXIS_ROOM = 52, RIGHT_ROOM = 12, ROW_HEIGHT = 15, TEXT_ROW = 18; // pixels
  const SHORTEST_VIEW = 1e-4; // seconds
  const MOST_LISTED = 12; // changes
  const NEAR = 6; // pixels within which the cursor reads a single event, or a drag is a click

  const timelines = JSON.parse(document.getElementById("timeline-data").textContent);
  const [viewer, chooser, plot, status, listed, notes] =
    ["viewer", "case", "plot", "status", "changes", "notes"].map(name => document.getElementById("timeline-" + name));

  let timeline, from = 0, to = 0, width = 0;
  let cursor = null; // a time
  let drag = null; // the time at which it began
  let readouts = [], cursorLine, selection;

  function html(parent, tag, className, text = "") {
    const element = parent.appendChild(document.createElement(tag));
    element.className = className;
    element.textContent = text;
    return element;
  }

  function svg(parent, tag, attributes, text = "") {
    const element = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
    for (const [name, value] of Object.entries(attributes)) {
      element.setAttribute(name, value);
    }
    element.textContent = text;
    return element;
  }

  // Scales and numbers.

  const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
  const xOf = time => AXIS_ROOM + width * (time - from) / (to - from);
  const timeAt = event => clamp(from + (to - from) * (event.clientX - plot.getBoundingClientRect().left - AXIS_ROOM) / width, from, to);
  const digits = (value, count) => String(Number(value.toPrecision(count)));
  const seconds = time => time.toFixed(clamp(Math.ceil(3 - Math.log10(to - from)), 0, 7)) + " s";
  const isOfIntervals = track => ["means", "area", "counts"].includes(track.form);
  const isOfEvents = track => ["crosses", "rings"].includes(track.form);

  // ticks steps by 1, 2 or 5 times a power of ten.
  function ticks(least, most, steps) {
    const decade = 10 ** Math.floor(Math.log10((most - least) / steps));
    const step = [1, 2, 5, 10].map(factor => factor * decade).find(each => (most - least) / each <= steps) ?? 10 * decade;
    const first = Math.ceil(least / step);
    return Array.from({length: Math.floor(most / step + 1e-9) - first + 1}, (_, i) => (first + i) * step);
  }

  // firstFrom returns the index of the first of the times that is not before time, or else their count.
  function firstFrom(times, time) {
    let low = 0, high = times.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (times[middle] < time) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  // inView returns the indexes of a track's values that show. A line also needs its neighbours beyond the edges.
  function inView(track) {
    const {times} = track;
    let first = firstFrom(times, from), end = firstFrom(times, to) + 1;
    if (isOfEvents(track)) {
      end -= times[end - 1] === to ? 0 : 1;
    } else if (isOfIntervals(track)) {
      first += times[first] === from ? 1 : 0;
    } else if (first < times.length && end > 1) {
      first = Math.max(first - 1, 0);
    }
    return Array.from({length: Math.max(Math.min(end, times.length) - first, 0)}, (_, i) => first + i);
  }

  // valueAt returns null where a track has no value.
  function valueAt(track, time) {
    const {times, values} = track, next = firstFrom(times, time);
    if (isOfIntervals(track) || times[next] === time) {
      return values[next] ?? null;
    }
    const nearest = next === times.length || time - times[next - 1] < times[next] - time ? next - 1 : next;
    if (Math.abs(xOf(times[nearest]) - xOf(time)) > NEAR && (isOfEvents(track) || next === 0 || next === times.length)) {
      return null;
    }
    return values[track.form === "held" ? next - 1 : nearest] ?? null;
  }

  // Drawing.

  // outline returns SVG's path for some of a track's values.
  function outline(track, indexes, yOf, floor) {
    const x = time => clamp(xOf(time), -1e6, 1e6).toFixed(1);
    const closing = track.form === "area" ? `V${floor}Z` : "";
    let path = "", isOpen = false;
    for (const i of indexes) {
      if (track.values[i] === null) {
        path += isOpen ? closing : "";
        isOpen = false;
        continue;
      }
      const start = x(track.times[i - 1] ?? 0), end = x(track.times[i]), y = yOf(track.values[i]).toFixed(1);
      if (track.form === "counts") {
        path += track.values[i] > 0 ? `M${start},${y}V${floor}H${Math.max(end, Number(start) + 1.5)}V${y}Z` : "";
      } else if (track.form === "crosses") {
        path += `M${end},${y}m-3.5,-3.5l7,7m0,-7l-7,7`;
      } else if (track.form === "rings") {
        path += `M${end},${y}m-4,0a4,4 0 1 0 8,0a4,4 0 1 0 -8,0`;
      } else if (isOfIntervals(track)) {
        path += isOpen ? "" : `M${start},${track.form === "area" ? floor : y}`;
        path += `V${y}H${end}`;
      } else if (!isOpen) {
        path += `M${end},${y}h0.5`;
      } else {
        path += track.form === "held" ? `H${end}V${y}` : `L${end},${y}`;
      }
      isOpen = true;
    }
    return path + (isOpen ? closing : "");
  }

  function paint(parent, track, path) {
    const isFilled = track.form === "area" || track.form === "counts";
    svg(parent, "path", {
      d: path, class: "track", fill: isFilled ? track.colour : "none", stroke: isFilled ? "none" : track.colour,
      "stroke-dasharray": track.dashed ? "5 4" : "none",
    });
  }

  function drawLegend(panel) {
    const samples = {area: "M0,2H18V10H0Z", counts: "M0,2H18V10H0Z", crosses: "M5.5,2.5l7,7m0,-7l-7,7", rings: "M5,6a4,4 0 1 0 8,0a4,4 0 1 0 -8,0"};
    const legend = html(plot, "div", "legend");
    html(legend, "b", "", panel.unit ? `${panel.title} (${panel.unit})` : panel.title);
    for (const track of panel.tracks) {
      const entry = html(legend, "span", "entry");
      paint(svg(entry, "svg", {width: 18, height: 12, "aria-hidden": true}), track, samples[track.form] ?? "M0,6H18");
      html(entry, "span", "label", track.label);
      readouts.push({panel, track, element: html(entry, "span", "reading")});
    }
  }

  const band = height => svg(plot, "svg", {class: "band", width: AXIS_ROOM + width + RIGHT_ROOM, height, "aria-hidden": true});
  const timeTicks = () => ticks(from, to, Math.max(width / 70, 3));
  const changesInView = () => timeline.changes.filter(change => change.time >= from && change.time <= to);
  const upright = (parent, className, time, height) => svg(parent, "path", {class: className, d: `M${xOf(time)},0V${height}`});

  // drawFrame returns where tracks go, which cuts them off at the ends of the time axis.
  function drawFrame(canvas, height) {
    timeTicks().forEach(time => upright(canvas, "grid", time, height));
    svg(canvas, "path", {class: "floor", d: `M${AXIS_ROOM},${height}h${width}`});
    const inside = svg(canvas, "svg", {x: AXIS_ROOM, y: -NEAR, width, height: height + 2 * NEAR, viewBox: `${AXIS_ROOM} ${-NEAR} ${width} ${height + 2 * NEAR}`});
    changesInView().forEach(change => upright(canvas, "change", change.time, height));
    return inside;
  }

  function drawRows(panel) {
    const height = ROW_HEIGHT * panel.tracks.length, canvas = band(height), inside = drawFrame(canvas, height);
    panel.tracks.forEach((track, row) => {
      const top = row * ROW_HEIGHT;
      svg(canvas, "text", {class: "value-tick", x: AXIS_ROOM - 4, y: top + ROW_HEIGHT / 2}, track.row);
      paint(inside, track, outline(track, inView(track), () => top + 2, top + ROW_HEIGHT - 2));
    });
  }

  // extent returns the range of a panel's vertical axis, which follows what is in view.
  function extent(panel) {
    let least = panel.floats ? Infinity : 0, most = -Infinity;
    for (const track of panel.tracks) {
      for (const value of inView(track).map(i => track.values[i]).filter(each => each !== null)) {
        least = Math.min(least, value);
        most = Math.max(most, value);
      }
    }
    least = Number.isFinite(least) ? least : 0;
    return most > least ? [least, most + (most - least) / 20] : [least, least + 1];
  }

  function drawPanel(panel) {
    const height = (width < 500 ? 84 : 104) * (panel.floats ? 2 : 1), canvas = band(height);
    const [least, most] = extent(panel);
    const yOf = value => height * (most - value) / (most - least);
    for (const value of ticks(least, most, height / 21)) {
      svg(canvas, "path", {class: "grid", d: `M${AXIS_ROOM},${yOf(value)}h${width}`});
      svg(canvas, "text", {class: "value-tick", x: AXIS_ROOM - 4, y: yOf(value)}, digits(value, 9));
    }
    const inside = drawFrame(canvas, height);
    panel.tracks.forEach(track => paint(inside, track, outline(track, inView(track), yOf, height)));
  }

  // drawChangeLabels gives each the room up to the next, and lists below the picture those that need more.
  function drawChangeLabels() {
    const row = html(plot, "div", "changes"), changes = changesInView();
    changes.forEach((change, i) => {
      const label = html(row, "span", "", change.label), room = xOf(changes[i + 1]?.time ?? to) - xOf(change.time);
      label.title = change.label;
      label.style.left = xOf(change.time) + "px";
      label.style.width = room + "px";
      label.classList.toggle("crowded", room < 24);
    });
    const cut = changes.filter((_, i) => row.children[i].scrollWidth > row.children[i].clientWidth);
    cut.slice(0, MOST_LISTED).forEach(change => html(listed, "div", "", `${digits(change.time, 6)} s: ${change.label}`));
    if (cut.length > MOST_LISTED) {
      html(listed, "div", "", `and ${cut.length - MOST_LISTED} more changes; zoom in to read them`);
    }
  }

  function drawTimeAxis() {
    const canvas = band(2 * TEXT_ROW);
    timeTicks().forEach(time => svg(canvas, "text", {class: "time-tick", x: xOf(time), y: 14}, digits(time, 9)));
    svg(canvas, "text", {x: AXIS_ROOM + width / 2, y: 14 + TEXT_ROW}, "time (s)");
  }

  function draw() {
    width = Math.max(plot.clientWidth - AXIS_ROOM - RIGHT_ROOM, 1);
    readouts = [];
    plot.replaceChildren();
    listed.replaceChildren();
    if (timeline.changes.length > 0) {
      drawChangeLabels();
    }
    for (const panel of timeline.panels) {
      drawLegend(panel);
      (panel.tracks[0].form === "counts" ? drawRows : drawPanel)(panel);
    }
    drawTimeAxis();
    cursorLine = html(plot, "div", "cursor");
    selection = html(plot, "div", "selection");
    selection.hidden = true;
    showValues();
  }

  // reading returns what stands after a track's name: its value at the cursor, or else its count in view.
  function reading(panel, track) {
    if (cursor === null) {
      return track.form === "counts" ? String(inView(track).reduce((sum, i) => sum + track.values[i], 0)) : "";
    }
    const value = valueAt(track, cursor);
    if (value === null) {
      return "–";
    }
    return track.form === "counts" ? String(value) : digits(value, panel.floats ? 7 : 4);
  }

  function showValues() {
    readouts.forEach(({panel, track, element}) => element.textContent = reading(panel, track));
    cursorLine.hidden = cursor === null;
    status.textContent = `${seconds(from)} to ${seconds(to)}`;
    if (cursor === null) {
      return;
    }
    cursorLine.style.left = xOf(cursor) + "px";
    const near = timeline.changes.filter(change => Math.abs(xOf(change.time) - xOf(cursor)) <= NEAR);
    status.textContent = [`At ${seconds(cursor)}`, ...near.map(change => change.label)].join(": ");
    const spoken = readouts.map(({panel, track, element}) => `${panel.title}, ${track.label} ${element.textContent} ${panel.unit}`);
    html(status, "span", "spoken", ". " + spoken.join("; "));
  }

  // What the reader can do.

  function look(start, span) {
    span = clamp(span, Math.min(SHORTEST_VIEW, timeline.end), timeline.end);
    from = clamp(start, 0, timeline.end - span);
    to = Math.min(from + span, timeline.end);
    if (cursor < from || cursor > to) {
      cursor = null;
    }
    draw();
  }

  function zoom(factor) {
    const span = Math.max((to - from) / factor, SHORTEST_VIEW), centre = cursor ?? (from + to) / 2;
    look(centre - span * (centre - from) / (to - from), span);
  }

  // point puts the cursor at a time, and brings that into view.
  function point(time) {
    cursor = clamp(time, 0, timeline.end);
    if (cursor < from || cursor > to) {
      look(cursor - (to - from) / 2, to - from);
    } else {
      showValues();
    }
  }

  // marks returns the times of all changes, and the middle of each interval that has a count, in order.
  function marks() {
    const counts = timeline.panels.flatMap(panel => panel.tracks).filter(track => track.form === "counts");
    const middles = ({times, values}) => times.flatMap((end, i) => values[i] > 0 ? [((times[i - 1] ?? 0) + end) / 2] : []);
    return [...counts.flatMap(middles), ...timeline.changes.map(change => change.time)].sort((a, b) => a - b);
  }

  function pointIfAny(time) {
    if (time !== undefined) {
      point(time);
    }
  }

  function choose() {
    const wasWhole = !timeline || to - from >= timeline.end;
    timeline = timelines[chooser.selectedIndex];
    [...notes.children].forEach((note, i) => note.hidden = i !== chooser.selectedIndex);
    look(from, wasWhole ? timeline.end : to - from);
  }

  const actions = {
    in: () => zoom(2),
    out: () => zoom(1 / 2),
    earlier: () => look(from - (to - from) / 2, to - from),
    later: () => look(from + (to - from) / 2, to - from),
    whole() {
      cursor = null;
      look(0, timeline.end);
    },
  };
  const stride = event => (to - from) / (event.shiftKey ? 10 : 200);
  const keys = {
    "+": actions.in, "=": actions.in, "-": actions.out, "0": actions.whole, Escape: actions.whole,
    ArrowLeft: event => point((cursor ?? to) - stride(event)),
    ArrowRight: event => point((cursor ?? from) + stride(event)),
    Home: () => point(0),
    End: () => point(timeline.end),
    n: () => pointIfAny(marks().find(time => cursor === null ? time >= from : time > cursor)),
    p: () => pointIfAny(marks().findLast(time => time < (cursor ?? to))),
  };

  plot.addEventListener("keydown", event => {
    if (Object.hasOwn(keys, event.key) && !event.ctrlKey && !event.metaKey && !event.altKey) {
      event.preventDefault();
      keys[event.key](event);
    }
  });
  plot.addEventListener("pointerdown", event => {
    if (event.button === 0) {
      drag = timeAt(event);
      plot.setPointerCapture(event.pointerId);
      point(drag);
    }
  });
  plot.addEventListener("pointermove", event => {
    point(timeAt(event));
    if (drag !== null) {
      selection.hidden = false;
      selection.style.left = xOf(Math.min(drag, cursor)) + "px";
      selection.style.width = Math.abs(xOf(cursor) - xOf(drag)) + "px";
    }
  });
  function endDrag() {
    drag = null;
    selection.hidden = true;
  }
  plot.addEventListener("pointerup", event => {
    const end = timeAt(event);
    if (drag !== null && Math.abs(xOf(end) - xOf(drag)) > NEAR) {
      look(Math.min(drag, end), Math.abs(end - drag));
    }
    endDrag();
  });
  plot.addEventListener("pointercancel", endDrag);
  plot.addEventListener("pointerleave", event => {
    if (event.pointerType === "mouse") { // a finger leaves as it lifts, before its values are read
      cursor = null;
      showValues();
    }
  });
  plot.addEventListener("dblclick", actions.whole);
  viewer.querySelectorAll("button").forEach(button => button.addEventListener("click", actions[button.value]));
  chooser.addEventListener("change", choose);

  viewer.hidden = false;
  choose();
  document.getElementById("timeline-static").hidden = true;
  addEventListener("resize", draw);
})();

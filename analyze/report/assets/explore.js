// Exploring a line or scatter plot by pointer and by keyboard: values, details and zoom. A `view`
// is the plot as it was last drawn; the plot itself keeps its zoom and its cursor.

// A point with details takes a click from this far, in pixels.
const REACH = 14;

function nearestPoint({x, y}, curves, [px, py], squeeze) {
  let best = null;
  for (const curve of curves) {
    for (const point of curve.points) {
      for (const level of curve.style === 'band' ? [point.yLow, point.yHigh] : [point.y]) {
        if (!x.holds(point.x) || !y.holds(level)) continue;
        const [cx, cy] = [x.at(point.x), y.at(level)];
        const distance = Math.hypot(cx - px, (cy - py) / squeeze);
        if (cx >= x.start - 1 && cx <= x.end + 1 && !(best?.distance <= distance)) {
          best = {curve, point, cx, cy, distance};
        }
      }
    }
  }
  return best;
}

function describePoint({curve, point}, x, y) {
  const line = (scale, value, low, high) => {
    const range = known(low) && known(high) ? `${scale.exact(low)} to ${scale.exact(high)}` : '';
    const text = known(value) ? scale.exact(value) + (range && ` (${range})`) : range;
    return `${scale.axis.label}: ${text}`;
  };
  return [point.labels || curve.name, line(x, point.x, point.xLow, point.xHigh),
          line(y, point.y, point.yLow, point.yHigh)];
}

function mark(view, found) {
  const {curve, point} = found;
  const cy = found.cy ?? view.y.at(point.y ?? point.yHigh);
  view.marker.setAttribute('transform', `translate(${view.x.at(point.x)} ${cy})`);
  view.marker.setAttribute('r', 6);
  return describePoint({curve, point}, view.x, view.y);
}

function unmark(view) {
  view.marker.setAttribute('r', 0);
  hideTip();
}

function showDetails(view, point) {
  view.figure.querySelector('.details').textContent = point?.details ?? '';
}

function zoomTo(view, range) {
  if (range && !(range[1] - range[0] > 1e-11 * Math.abs(range[1]))) return;
  hideTip();
  view.plot.zoom = range;
  view.redraw();
}

function followPointer(view) {
  const {svg, x, y} = view;
  const selection = draw(svg, 'rect', {class: 'selection', y: y.end, height: y.start - y.end});
  const place = event => {
    const at = new DOMPoint(event.clientX, event.clientY)
        .matrixTransform(svg.getScreenCTM().inverse());
    return [at.x, at.y];
  };
  const clickable = at => {
    const found = nearestPoint(view, view.curves.filter(curve => curve.details), at, 1);
    return found?.distance <= REACH ? found : null;
  };
  let anchor = null;
  svg.onpointerdown = event => { anchor = place(event)[0]; };
  svg.onpointermove = event => {
    const at = place(event);
    if (anchor !== null) {
      selection.setAttribute('x', Math.min(anchor, at[0]));
      selection.setAttribute('width', Math.abs(at[0] - anchor));
    }
    const found = clickable(at) ?? nearestPoint(view, view.curves, at, 3);
    svg.style.cursor = found?.point.details ? 'pointer' : '';
    if (found) showTip(event, mark(view, found));
  };
  svg.onpointerleave = () => {
    anchor = null;
    selection.setAttribute('width', 0);
    unmark(view);
  };
  svg.onpointerup = event => {
    const ends = [anchor ?? NaN, place(event)[0]].sort((a, b) => a - b);
    svg.onpointerleave();
    if (ends[1] - ends[0] > 10) zoomTo(view, ends.map(x.valueAt));
    else showDetails(view, clickable(place(event))?.point);
  };
  svg.ondblclick = () => zoomTo(view, null);
}

function followKeys(view) {
  const {plot, x, y} = view;
  const shown = point => x.holds(point.x) && (y.holds(point.y) || y.holds(point.yHigh)) &&
                         Math.abs(2 * x.at(point.x) - x.start - x.end) <= x.end - x.start + 2;
  const lists = view.curves.map(curve => ({curve, points: curve.points.filter(shown)}))
                           .filter(list => list.points.length);
  let row = Math.max(0, lists.findIndex(list => list.curve === plot.cursor?.curve));
  let column = lists[row]?.points.indexOf(plot.cursor?.point) ?? -1;
  const step = by => () => {
    if (!lists.length) return;
    const {curve, points} = lists[row];
    column = Math.max(0, Math.min(column + by, points.length - 1));
    plot.cursor = {curve, point: points[column]};
    showTipAt(view.marker, mark(view, plot.cursor));
  };
  const changeCurve = by => () => {
    if (!lists.length) return;
    row = (row + by + lists.length) % lists.length;
    const after = lists[row].points.findIndex(point => !(point.x < plot.cursor?.point.x));
    column = after < 0 ? Infinity : after;
    step(0)();
  };
  const zoomBy = factor => () => {
    const centre = column < 0 ? (x.start + x.end) / 2 : x.at(plot.cursor.point.x);
    zoomTo(view, [x.start, x.end].map(edge => x.valueAt(centre + factor * (edge - centre))));
  };
  view.svg.onblur = () => unmark(view);
  bindKeys(view.svg, {
    ArrowLeft: step(-1), ArrowRight: step(1), PageUp: step(-20), PageDown: step(20),
    Home: step(-Infinity), End: step(Infinity), ArrowUp: changeCurve(-1), ArrowDown: changeCurve(1),
    '+': zoomBy(0.5), '=': zoomBy(0.5), '-': () => plot.zoom && zoomBy(2)(),
    0: () => zoomTo(view, null), Enter: () => showDetails(view, plot.cursor?.point),
    Escape: () => { unmark(view); showDetails(view, null); },
  });
}

function explore(view) {
  view.marker = draw(view.svg, 'circle', {class: 'marker', r: 0});
  followPointer(view);
  followKeys(view);
}

// What all plots share: drawing, axes, legends and the tip. Text is only ever set as textContent.

const LETTER_WIDTH = 6.8;
const colour = index => `var(--c${index % 8})`;

function draw(parent, tag, attributes, text) {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

function clearPlot(figure, height) {
  const svg = figure.querySelector('svg');
  svg.replaceChildren();
  svg.setAttribute('viewBox', `0 0 ${plotWidth(figure)} ${height}`); // so that print can scale it
  return svg;
}

function plotWidth(figure) {
  return Math.max(figure.clientWidth, 260);
}

function drawUpright(svg, x, y, text) {
  draw(svg, 'text', {transform: `translate(${x} ${y}) rotate(-90)`, 'text-anchor': 'middle',
                     class: 'strong'}, text);
}

function axisTitle(axis) {
  if (axis.knots) return axis.label.replace(/ \(.*|$/, ' (spaced by events)');
  return axis.log ? `${axis.label} (log scale)` : axis.label;
}

function drawXAxis(svg, scale, top, bottom) {
  for (const tick of scale.ticks) {
    const x = scale.at(tick);
    draw(svg, 'line', {x1: x, x2: x, y1: top, y2: bottom, class: 'grid'});
    const label = scale.tick(tick);
    const inside = Math.min(x, scale.end + 26 - 0.58 * widest([label]));
    draw(svg, 'text', {x: inside, y: bottom + 17, 'text-anchor': 'middle'}, label);
  }
  draw(svg, 'line', {x1: scale.start, x2: scale.end, y1: bottom, y2: bottom, class: 'axis'});
  draw(svg, 'text', {x: (scale.start + scale.end) / 2, y: bottom + 36, 'text-anchor': 'middle',
                     class: 'strong'}, axisTitle(scale.axis));
}

function drawYAxis(svg, scale, left, right) {
  for (const tick of scale.ticks) {
    const y = scale.at(tick);
    draw(svg, 'line', {x1: left, x2: right, y1: y, y2: y, class: tick === 0 ? 'axis' : 'grid'});
    draw(svg, 'text', {x: left - 7, y: y + 4, 'text-anchor': 'end'}, scale.tick(tick));
  }
  drawUpright(svg, 12, (scale.start + scale.end) / 2, axisTitle(scale.axis));
}

function widest(texts) {
  return LETTER_WIDTH * texts.reduce((most, text) => Math.max(most, text.length), 0);
}

// Entries are {name, colour, style}; those with a `toggle` become buttons.
function drawLegend(figure, entries) {
  const legend = figure.querySelector('.legend');
  const focused = Array.from(legend.children).indexOf(document.activeElement);
  legend.replaceChildren();
  for (const entry of entries.filter(each => each.name)) {
    const item = draw(legend, entry.toggle ? 'button' : 'span', {});
    draw(item, 'i', {class: entry.style ?? '', style: `background: ${entry.colour}`});
    item.append(shorten(entry.name, 60));
    if (entry.toggle) {
      item.setAttribute('aria-pressed', !entry.hidden);
      item.onclick = entry.toggle;
    }
  }
  legend.children[focused]?.focus();
}

function showTip(event, lines) {
  const tip = document.getElementById('tip');
  tip.textContent = lines.filter(line => line).join('\n');
  tip.hidden = false;
  const beside = (at, size, room) => Math.max(0, at + size + 24 > room ? at - size - 12 : at + 14);
  tip.style.left = `${beside(event.clientX, tip.offsetWidth, innerWidth)}px`;
  tip.style.top = `${beside(event.clientY, tip.offsetHeight, innerHeight)}px`;
}

function showTipAt(element, lines) {
  const box = element.getBoundingClientRect();
  showTip({clientX: box.left + box.width / 2, clientY: box.top + box.height / 2}, lines);
}

function hideTip() {
  document.getElementById('tip').hidden = true;
}

// A rectangle that tells its values on hover.
function drawBlock(svg, attributes, lines) {
  const block = draw(svg, 'rect', {class: 'block', ...attributes});
  block.lines = lines;
  block.onpointermove = event => showTip(event, lines);
  block.onpointerleave = hideTip;
}

// `actions` has a function for each key that the plot takes from the browser.
function bindKeys(svg, actions) {
  svg.onkeydown = event => {
    if (event.ctrlKey || event.metaKey || event.altKey || !actions[event.key]) return;
    event.preventDefault();
    actions[event.key]();
  };
}

// The arrow keys go from block to block, of which a row has `columns`.
function stepThroughBlocks(svg, columns = 1) {
  const blocks = svg.querySelectorAll('.block');
  let at = -1;
  svg.onblur = () => {
    blocks[at]?.classList.remove('current');
    hideTip();
  };
  const step = by => () => {
    svg.onblur();
    at = Math.max(0, Math.min(at + by, blocks.length - 1));
    if (!blocks[at]) return;
    blocks[at].classList.add('current');
    showTipAt(blocks[at], blocks[at].lines);
  };
  bindKeys(svg, {ArrowLeft: step(-1), ArrowRight: step(1), ArrowUp: step(-columns),
                 ArrowDown: () => step(at < 0 ? 1 : columns)(), Home: step(-Infinity),
                 End: step(Infinity), Escape: svg.onblur});
}

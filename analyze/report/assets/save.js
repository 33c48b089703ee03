// What a reader takes away from the page: files, plots as SVG, and lines for the shell.

const SAVED_STYLES = ['fill', 'fill-opacity', 'stroke', 'stroke-width', 'stroke-opacity',
                      'paint-order', 'font-size'];

function saveFile(name, text) {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([text], {type: 'application/octet-stream'}));
  link.download = name;
  link.click();
}

// A copy that needs neither the page's style sheet nor its variables.
function copyWithStyles(svg) {
  const copy = svg.cloneNode(true);
  const originals = svg.querySelectorAll('*');
  copy.querySelectorAll('*').forEach((element, i) => {
    const style = getComputedStyle(originals[i]);
    for (const name of SAVED_STYLES) element.setAttribute(name, style.getPropertyValue(name));
    element.removeAttribute('style');
  });
  copy.querySelectorAll('.marker, .selection').forEach(element => element.remove());
  return copy;
}

// Returns where the legend ends.
function drawSavedLegend(picture, figure, width, top) {
  let [x, y] = [0, top];
  for (const item of figure.querySelectorAll('.legend > :not([aria-pressed="false"])')) {
    const swatch = getComputedStyle(item.firstChild);
    const length = widest([item.textContent]) + 34;
    if (x === 0 || x + length > width) [x, y] = [0, y + 18];
    const thin = item.firstChild.matches('.line, .steps');
    const d = item.firstChild.matches('.crosses') ? 'm2 -4l8 8m0 -8l-8 8' : 'h12';
    draw(picture, 'path', {d: `M${x} ${y - 9}${d}`, stroke: swatch.backgroundColor,
                           'stroke-width': thin || d !== 'h12' ? 2.5 : 11,
                           opacity: swatch.opacity});
    draw(picture, 'text', {x: x + 17, y: y - 5}, item.textContent);
    x += length;
  }
  return y;
}

function plotAsSvg(figure) {
  const svg = figure.querySelector('svg');
  const {width, height} = svg.viewBox.baseVal;
  const title = figure.querySelector('figcaption').textContent;
  const card = getComputedStyle(figure.closest('section'));
  const picture = document.createElementNS(svg.namespaceURI, 'svg');
  const background = draw(picture, 'rect', {x: -12, y: -12, fill: card.backgroundColor});
  draw(picture, 'title', {}, title);
  draw(picture, 'text', {y: 14, 'font-size': 14, 'font-weight': 600}, title);
  const top = drawSavedLegend(picture, figure, width, 24);
  draw(picture, 'g', {transform: `translate(0 ${top})`}).append(...copyWithStyles(svg).children);
  const size = {width: Math.max(width, 1.25 * widest([title])) + 24, height: top + height + 24};
  const attributes = {...size, viewBox: `-12 -12 ${size.width} ${size.height}`, fill: card.color,
                      'font-family': 'sans-serif', 'font-size': 12};
  for (const [name, value] of Object.entries(attributes)) picture.setAttribute(name, value);
  for (const [name, value] of Object.entries(size)) background.setAttribute(name, value);
  // A name may hold characters that XML cannot.
  return new XMLSerializer().serializeToString(picture).replace(/[\0-\x1f\ufffe\uffff]/g, '\ufffd');
}

// Unlike navigator.clipboard, this also works in a page that is served without TLS.
function copyLine(button) {
  getSelection().selectAllChildren(button.parentElement.querySelector('code'));
  button.textContent = document.execCommand('copy') ? 'Copied' : 'Press Ctrl+C';
  button.onblur = () => { button.textContent = 'Copy'; };
}

function startButtons(data) {
  for (const button of document.querySelectorAll('.copy')) button.onclick = () => copyLine(button);
  for (const button of document.querySelectorAll('[data-file]')) {
    const {name, text} = data[button.dataset.file];
    button.onclick = () => saveFile(name, text);
  }
  for (const button of document.querySelectorAll('button.svg')) {
    const figure = button.parentElement;
    const name = `${figure.querySelector('figcaption').textContent}.svg`;
    button.onclick = () => saveFile(name, plotAsSvg(figure));
  }
}

// Elements, numbers and colours. Text reaches the page only as text nodes, never as HTML.

/** Return a new element. `name` may end in classes, as in "div.key.wide". */
function el(name, properties = {}, ...children) {
  const [tag, ...classes] = name.split(".");
  const element = Object.assign(document.createElement(tag), properties);
  element.classList.add(...classes);
  element.append(...children.filter(Boolean));
  return element;
}

function button(text, onclick, title = "") {
  return el("button", { type: "button", onclick, ...(title && { title, ariaLabel: title }) }, text);
}

/** Fill a <select> from pairs of value and text. */
function offer(select, pairs, value) {
  select.replaceChildren(...pairs.map(([key, text]) => new Option(text, key)));
  select.value = value;
}

const [THREE_FIGURES, FIVE_FIGURES] = [3, 5].map(
  (digits) => new Intl.NumberFormat("en", { maximumSignificantDigits: digits }),
);

/** Return a number with three significant figures, or whole from 100 up. */
function rounded(value) {
  if (!Number.isFinite(value)) return "–";
  const text = Math.abs(value) < 100 ? THREE_FIGURES.format(value + 0) : FIVE_FIGURES.format(Math.round(value));
  return (value && Math.abs(value) < 1e-4 ? value.toExponential(1) : text).replace(/^-/, "−");
}

/** Return a stored figure in one of the scales that Python's `Units` chose. */
function amount(value, scale) {
  if (!Number.isFinite(value)) return "–";
  if (scale.finer && Math.abs(value) < scale.size) return amount(value, scale.finer);
  return `${rounded(value / scale.size)} ${scale.unit}`;
}

/** Return the first of 1, 2, 5, 10, 20, ... that is no less than a number. */
function roundUp(value) {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * [1, 2, 5, 10].find((step) => step * decade >= value * (1 - 1e-4));
}

// From Crameri's lajolla, bamako and vik, as in the figures.
const WARM = ["#f9e384", "#f0be58", "#eaa153", "#e48351", "#db644e", "#bc4c49", "#893f3a", "#5b3023", "#392412"];
const GREEN = ["#f8de9e", "#d6bd56", "#ad9b1a", "#848800", "#5e770d", "#3e6221", "#235132", "#0f443e", "#003b47"];
const BLUE_RED = ["#1e3352", "#3e6483", "#6492ae", "#adc6d5", "#f7f5f4", "#d9bdae", "#b88369", "#8a5643", "#522722"];
const [BLUE, ORANGE, GREY, SAND, CYAN] = ["#0072B2", "#D55E00", "#666666", "#F2D49B", "#00C2D6"];
const [NONE_COLOUR, FIELD_COLOUR] = ["#ffffff", "#9FDCC8"];

/** Return 255 pixels that run through some colours. The number is odd, so that one is the middle. */
function ramp(colours) {
  const pen = new OffscreenCanvas(255, 1).getContext("2d", { willReadFrequently: true });
  pen.fillStyle = pen.createLinearGradient(0, 0, 255, 0);
  colours.forEach((colour, i) => pen.fillStyle.addColorStop(i / (colours.length - 1 || 1), colour));
  pen.fillRect(0, 0, 255, 1);
  return new Uint32Array(pen.getImageData(0, 0, 255, 1).data.buffer);
}

/** The box that follows the pointer. It shows a heading, and rows of a name and a value. */
class Tooltip {
  element = el("div.tooltip", { hidden: true });

  show(event, heading, rows = []) {
    const cells = rows.flatMap(([name, value]) => [el("span", {}, name), el("span.value", {}, value)]);
    this.element.replaceChildren(el("b", {}, heading), ...cells);
    this.element.hidden = false;
    const { offsetWidth: width, offsetHeight: height } = this.element;
    const beside = (at, size, room) => Math.max(at + 14 + size > room ? at - 14 - size : at + 14, 0);
    this.element.style.left = `${beside(event.clientX, width, document.documentElement.clientWidth)}px`;
    this.element.style.top = `${beside(event.clientY, height, innerHeight)}px`;
  }

  hide() {
    this.element.hidden = true;
  }
}

/** Add a glyph to a Bokeh figure. Each of its columns is named for the property that it feeds. */
function addGlyph(figure, kind, columns, style = {}) {
  const blank = Object.fromEntries(columns.map((name) => [name, []]));
  const source = new Bokeh.ColumnDataSource({ data: blank });
  const fields = Object.fromEntries(columns.map((field) => [field, { field }]));
  const renderer = figure[kind]({ ...fields, ...style, source });
  return (data) => {
    if (data || renderer.visible) source.data = data || blank;
    renderer.visible = Boolean(data);
  };
}

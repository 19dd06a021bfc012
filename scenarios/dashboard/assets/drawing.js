// Drawing a reserve: a drag around some ground, on a sheet laid over a map.

const CORNER_PX = 5;

/** Let the user draw on a map. `done` gets the corners in km. Return a function that cancels. */
function drawOn(map, done) {
  const svg = (name) => document.createElementNS("http://www.w3.org/2000/svg", name);
  const [picture, outline] = [svg("svg"), svg("polygon")];
  picture.append(outline);
  const sheet = el("div.drawing", {}, picture, el("span", {}, "Drag around the ground to close, or across it for a box"));
  let events = [];
  const inPixels = () => {
    const { left, top } = sheet.getBoundingClientRect();
    return events.map(({ clientX, clientY }) => [clientX - left, clientY - top]);
  };
  sheet.onpointerdown = (event) => {
    sheet.setPointerCapture(event.pointerId);
    events = [event];
  };
  sheet.onpointermove = (event) => {
    const last = events.at(-1);
    if (!last || Math.hypot(event.clientX - last.clientX, event.clientY - last.clientY) < CORNER_PX) return;
    events.push(event);
    outline.setAttribute("points", enclosed(inPixels()).join(" "));
  };
  sheet.onpointerup = () => {
    const digits = Math.max(Math.ceil(-Math.log10(map.kmPerPx)), 0) + 1;
    const points = events.map((event) => map.pointAt(event)).map(({ x, y }) => [x, y].map((km) => Number(km.toFixed(digits))));
    events = [];
    if (points.length > 1) done(enclosed(points));
  };
  map.frame.append(sheet);
  return () => sheet.remove();
}

/** Return a path as a polygon, or the box across which it runs if it is nearly straight. */
function enclosed(points) {
  const [[x0, y0], [x1, y1]] = [points[0], points.at(-1)];
  const area = points.slice(1).reduce(
    (sum, [x, y], i) => sum + ((points[i][0] - x0) * (y - y0) - (x - x0) * (points[i][1] - y0)) / 2, 0,
  );
  const isStraight = points.length < 3 || Math.abs(area) < 0.15 * Math.abs((x1 - x0) * (y1 - y0));
  return isStraight ? [[x0, y0], [x1, y0], [x1, y1], [x0, y1]] : points;
}

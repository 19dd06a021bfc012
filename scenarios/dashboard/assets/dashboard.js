// The page. Its state is a scenario's name and the edits that the server has accepted.
// The controls, the run and the downloads are all asked for with that one state.

const SCENARIO = ["scenario"];
const GONE = "The server does not answer. Look at the terminal in which guayule explore was started.";

function post(path, state, signal) {
  return fetch(path, { method: "POST", body: JSON.stringify(state), signal });
}

/** Return the last line of an answer. Those before it go to `progress`. */
async function lastLine(response, progress) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let [text, last] = ["", null];
  for (let piece; !(piece = await reader.read()).done; ) {
    const lines = (text + piece.value).split("\n");
    text = lines.pop();
    for (last of lines.map((line) => JSON.parse(line))) if ("done" in last) progress(last.done);
  }
  if (!last || "done" in last) throw Error(GONE);
  return last;
}

class Dashboard {
  queue = Promise.resolve(); // edits are taken one at a time, in the order in which they were made
  waiting = 0;

  constructor(token) {
    this.token = token;
    this.part = (selector) => document.querySelector(selector);
    this.viewer = new Viewer(this.part("#viewer"));
    this.viewer.shows.camps = true;
    this.controls = new Controls(this.part("#controls"), (place, value) => this.edit(place, value));
    this.part("#draw").onclick = () => this.setDrawing(!this.stopDrawing);
    this.part("#pin").onclick = () => this.pin(this.pinned ? null : this.shown);
    this.part("#reset").onclick = () => this.next(() => this.take({ ...this.state, edits: [] }));
    addEventListener("keydown", ({ key }) => key === "Escape" && this.setDrawing(false));
    for (const button of document.querySelectorAll("[data-download]")) {
      button.onclick = () => this.next(() => this.download(button.dataset.download));
    }
  }

  /** Open with what this tab had before a reload, or else with a scenario as it stands. */
  open(scenario) {
    const { state, pinned, moment } = JSON.parse(sessionStorage.getItem(this.token)) ?? {};
    this.viewer.moment = moment;
    addEventListener("pagehide", () => this.shown && this.remember());
    this.next(async () => {
      const answer = pinned && (await lastLine(await post("run", pinned), () => {}));
      if (answer?.run) this.pinned = { state: pinned, run: await Run.from(answer.run) };
      if (!state || !(await this.take(state))) await this.take({ scenario, edits: [] });
    });
  }

  /** Do something after all that was asked before it. The page is greyed until all is done. */
  next(task) {
    this.queue = this.whileBusy(this.queue.then(task));
  }

  async whileBusy(promise) {
    const setBusy = (more) => (this.part("main").ariaBusy = (this.waiting += more) > 0);
    setBusy(1);
    try {
      await promise;
    } catch (error) {
      if (error.name !== "AbortError") this.say(error.message === GONE ? GONE : `${GONE} (${error.message})`);
    }
    setBusy(-1);
  }

  say(message) {
    Object.assign(this.part("#problem"), { textContent: message, hidden: !message });
  }

  edit(place, value) {
    this.next(() => {
      const { scenario, edits } = this.state;
      return this.take(place === SCENARIO ? { scenario: value, edits: [] } : { scenario, edits: [...edits, [place, value]] }, place);
    });
  }

  /** Make a state the page's own and run it, unless the server refuses it. */
  async take(state, place) {
    let form;
    try {
      form = await lastLine(await post("form", state));
    } finally {
      const isTaken = form && !form.problem;
      if (isTaken) Object.assign(this, { state, form });
      if (this.form) this.showForm(form?.problem && { place, message: form.problem });
    }
    const isPlaced = this.part("#controls .problem");
    if (form.problem && !isPlaced) this.say(form.problem);
    if (!form.problem) {
      this.remember();
      this.whileBusy(this.run(state));
    }
    return !form.problem;
  }

  showForm(problem) {
    const { title, description, offered, changed, groups: [[, first], ...folded] } = this.form;
    const chooser = { place: SCENARIO, key: "scenario", label: "Scenario", hint: description, value: this.state.scenario, choices: offered };
    this.controls.show([["", [chooser, ...first]], ...folded], problem);
    this.part("h1").textContent = title;
    document.title = `${title} · guayule`;
    this.part("#changed").textContent = changed && `Changed: ${changed}`;
  }

  async run(state) {
    this.running?.abort();
    const { signal } = (this.running = new AbortController());
    const bar = this.part("progress");
    bar.removeAttribute("value");
    this.part("main").classList.add("outdated");
    await this.queue; // an edit that is waiting would outdate this run at once
    const answer = await lastLine(await post("run", state, signal), (done) => (bar.value = done));
    const run = answer.run && (await Run.from(answer.run));
    signal.throwIfAborted();
    this.say(answer.problem ?? answer.failure);
    const cautions = answer.cautions ?? [];
    this.part("#cautions").hidden = !cautions.length;
    this.part("#cautions summary").textContent = cautions[0]?.split("\n")[0] + (cautions[1] ? ` (and ${cautions.length - 1} more)` : "");
    this.part("#cautions div").textContent = cautions.join("\n\n");
    if (!run) return;
    this.shown = { state, run };
    await this.pin(this.pinned);
    if (!signal.aborted) this.part("main").classList.remove("outdated");
  }

  /** Keep a run beside the present one, or with null keep none. */
  pin(pinned) {
    if (!this.shown) return;
    this.pinned = pinned;
    this.remember();
    this.setDrawing(false);
    this.part("#pin").textContent = pinned ? "Unpin" : "Pin this run";
    return this.viewer.show(pinned && pinned !== this.shown ? [pinned.run, this.shown.run] : [this.shown.run]);
  }

  remember() {
    const { state, pinned, viewer } = this;
    sessionStorage.setItem(this.token, JSON.stringify({ state, pinned: pinned?.state, moment: viewer.moment }));
  }

  setDrawing(isOn) {
    this.stopDrawing?.();
    const map = isOn && this.viewer.maps?.findLast(({ sheet }) => !sheet.base);
    this.part("#draw").textContent = map ? "Stop drawing" : "Draw a reserve";
    map?.frame?.scrollIntoView({ block: "nearest" });
    this.stopDrawing = !map ? null : drawOn(map, (corners) => {
      this.setDrawing(false);
      this.next(async () => {
        const before = this.shown;
        // The run without it is pinned, to show what the reserve does.
        if (await this.take({ ...this.state, edits: [...this.state.edits, [["draw"], corners]] })) this.pinned ??= before;
      });
    });
  }

  async download(kind) {
    const response = await post(kind, this.state);
    const name = response.headers.get("File-Name");
    if (!name) return this.say((await lastLine(response)).problem);
    const href = URL.createObjectURL(await response.blob());
    el("a", { href, download: decodeURIComponent(name) }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}

function start({ scenario, token }) {
  window.dashboard = new Dashboard(token);
  window.dashboard.open(scenario);
}

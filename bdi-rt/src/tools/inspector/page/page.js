// The inspector's page. Whatever agents have written is only ever set as text.

/**
 * @typedef {{plan: string, file: string, line: number, verdict: string}} Candidate
 * @typedef {{name: string, file: string, line: number, source?: string, locals: [string, string][]}} Frame
 * @typedef {{n: number, kind: string, agent?: string, cause?: number, text?: string, event?: string,
 *   add?: string, remove?: string, file?: string, line?: number, source?: string, from: string, to: string,
 *   performative?: string, content?: string, plans?: Candidate[], state?: string, frames?: Frame[]}} TraceRecord
 * @typedef {{name: string, language: ?string, believed: number, beliefs: string[], objectives: ?string[],
 *   events: ?string[], intentions: TraceRecord[], log: TraceRecord[]}} Agent
 * @typedef {{size: ?[number, number], cells: [number, number, ?string, ?string][], labels: [string, string][]}} Scene
 * @typedef {{live: boolean, ended: boolean, paused: boolean, reason: ?string, breakpoints: [string, string][]}} Control
 * @typedef {{first: number, last: number, at: number, time: ?number, previous: ?number, next: ?number,
 *   population: number, found: number, agents: string[], agent: Agent, messages: TraceRecord[],
 *   scene: Scene, control: Control}} View
 */

const POLL_MILLISECONDS = 250;
const PLAY_MILLISECONDS = 60;

/** @type {{at: ?number, agent: ?string, view: ?View, playing: boolean, requests: number}} */
const state = { at: null, agent: null, view: null, playing: false, requests: 0 };

/** What each part of the page was last drawn from. @type {Map<string, string>} */
const drawn = new Map();

/** @param {string} id */
const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id */
const field = (id) => /** @type {HTMLInputElement} */ (part(id));

/** @param {object} request @returns {Promise<any>} */
async function ask(request) {
  const headers = { "Content-Type": "application/json" };
  return (await fetch("api", { method: "POST", headers, body: JSON.stringify(request) })).json();
}

/** @param {string} tag @param {string} className @param {...(string|Node)} children */
function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

/** @param {string} tag @param {Record<string, string|number>} attributes @param {...(string|Node)} children */
function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** @param {string} className @param {() => void} onclick @param {...(string|Node)} children */
function button(className, onclick, ...children) {
  return Object.assign(element("button", className, ...children), { type: "button", onclick });
}

/** A part that has not changed keeps its nodes, and so its focus and selection.
 * @param {string} id @param {unknown} data @param {() => Node[]} draw */
function fill(id, data, draw) {
  const text = JSON.stringify(data);
  if (drawn.get(id) !== text) part(id).replaceChildren(...draw());
  drawn.set(id, text);
}

/** @param {string} id @param {string[]} texts */
function list(id, texts) {
  fill(id, texts, () => texts.map((text) => element("li", "", text)));
}

/** @param {TraceRecord} record */
function told(record) {
  switch (record.kind) {
    case "agent": return "starts";
    case "gone": return "is killed";
    case "belief": return record.add ? `believes ${record.add}` : `no longer believes ${record.remove}`;
    case "event": return `handles ${record.event}`;
    case "step": return `${record.file}:${record.line}  ${record.source ?? ""}`;
    case "message": return `sends ${record.performative} ${record.content} to ${record.to}`;
    case "print": return `prints ${record.text}`;
    case "choice": {
      const plans = (record.plans ?? []).map((plan) => `${plan.plan} (${plan.file}:${plan.line}): ${plan.verdict}`);
      return plans.length ? `tries ${plans.join("\n      ")}` : "has no plan for it";
    }
    default: return record.text ?? record.kind;
  }
}

/** @param {?number} at @param {?string} agent */
function go(at, agent = state.agent) {
  if (agent !== state.agent) list("solutions", []);
  Object.assign(state, { at, agent });
  return refresh();
}

/** @param {number} origin */
async function showCauses(origin) {
  /** @type {{chain: TraceRecord[], complete: boolean}} */
  const { chain, complete } = await ask({ do: "causes", of: origin });
  const items = chain.map((record, position) => {
    const text = `${position ? "because " : ""}${record.agent ?? record.from} ${told(record)}`;
    return element("li", "", button("", () => go(record.n, record.agent), text));
  });
  if (!complete) items.push(element("li", "faint", "Earlier causes are not shown."));
  part("causes").replaceChildren(...items);
  part("why").hidden = false;
  part("why").scrollIntoView({ block: "nearest" });
}

/** @param {Frame} frame */
function frameOf({ name, file, line, source, locals }) {
  return element("span", "frame",
    element("span", "", `${name}  `, element("small", "", `${file}:${line}`)),
    element("span", "source", source ?? ""),
    element("span", "faint", locals.map(([local, value]) => `${local} = ${value}`).join(",  ")));
}

/** @param {Agent} agent */
function drawAgent(agent) {
  fill("name", [agent.name, agent.language], () => [new Text(`${agent.name} `), element("small", "", agent.language ?? "not alive at this moment")]);
  fill("intentions", agent.intentions, () => agent.intentions.map(({ cause = 0, state: condition, frames = [] }) =>
    button("intention", () => showCauses(cause), element("span", "faint", `#${cause}, ${condition}`), ...frames.map(frameOf))));
  list("objectives", agent.objectives ?? []);
  list("events", agent.events ?? []);
  list("beliefs", agent.beliefs);
  part("believed").textContent = agent.believed > agent.beliefs.length ? `${agent.beliefs.length} of ${agent.believed}` : `${agent.believed}`;
  fill("log", agent.log, () => [...agent.log].reverse().map((record) =>
    element("li", record.kind, button("", () => showCauses(record.n), told(record)))));
}

/** @param {TraceRecord[]} messages */
function drawMessages(messages) {
  const lanes = [...new Set(messages.flatMap(({ from, to }) => [from, to]))].sort();
  const gap = Math.max(110, (part("messages").parentElement?.clientWidth ?? 0) / Math.max(lanes.length, 1));
  const [width, height, row] = [gap * lanes.length, 50 + 30 * messages.length, 30];
  /** @param {string} name */
  const x = (name) => gap * (lanes.indexOf(name) + 0.5);
  part("messages").setAttribute("width", `${width}`);
  part("messages").setAttribute("height", `${height}`);
  fill("messages", [messages, gap], () => [
    ...lanes.flatMap((name) => [
      shape("text", { class: "lane", x: x(name), y: 14 }, name),
      shape("line", { class: "life", x1: x(name), x2: x(name), y1: 20, y2: height })]),
    ...messages.map(({ n, from, to, performative, content }, position) => {
      const [start, end, y, text] = [x(from), x(to), 50 + row * position, `${performative} ${content}`];
      const line = start === end ? `M${start} ${y - 4} h20 v8 H${end}` : `M${start} ${y} H${end}`;
      const back = end > start ? -7 : 7;
      const left = Math.min(start, end) + 6;
      const room = Math.floor((width - left) / 6.5);
      const group = shape("g", {}, shape("title", {}, text),
        shape("path", { class: "arrow", d: `${line} m${back} -3.5 l${-back} 3.5 l${back} 3.5` }),
        shape("text", { x: left, y: y - 7 }, text.length > room ? `${text.slice(0, room - 1)}…` : text));
      group.addEventListener("click", () => showCauses(n));
      return group;
    })]);
}

/** @param {Scene} scene */
function drawScene({ size, cells, labels }) {
  part("scene").hidden = !size && !labels.length;
  list("labels", labels.map(([name, text]) => `${name}: ${text}`));
  const [width, height] = size ?? [0, 0];
  part("grid").style.display = size ? "" : "none";
  part("grid").setAttribute("viewBox", `0 0 ${width} ${height}`);
  /** @param {number} count @param {(position: number) => string} line */
  const rules = (count, line) => Array.from({ length: count > 200 ? 0 : count + 1 }, (_, position) => line(position)).join("");
  fill("grid", [size, cells], () => [
    shape("rect", { class: "floor", width, height }),
    shape("path", { d: rules(width, (x) => `M${x} 0V${height}`) + rules(height, (y) => `M0 ${y}H${width}`) }),
    ...cells.flatMap(([x, y, colour, text]) => [
      shape("rect", { x: x + 0.06, y: y + 0.06, width: 0.88, height: 0.88, rx: 0.12, fill: colour && CSS.supports("color", colour) ? colour : "gray" }),
      shape("text", { x: x + 0.5, y: y + 0.66 }, text ?? "")])]);
}

/** @param {View} view */
function drawControls({ control, first, last, at, time, previous }) {
  const { live, ended, paused, reason, breakpoints } = control;
  part("controls").hidden = part("break").hidden = !live;
  field("run").disabled = ended || !paused;
  field("pause").disabled = ended || paused;
  field("step").disabled = ended;
  field("back").disabled = previous === null;
  field("forth").disabled = at === last;
  field("latest").disabled = state.at === null;
  part("play").textContent = state.playing ? "Stop" : "Play";
  const condition = ended ? "ended" : paused ? `paused${reason ? ` at ${reason}` : ""}` : "running";
  part("status").textContent = (live ? condition : "a trace") + (first > 1 ? "; older records are dropped" : "");
  Object.assign(field("scrubber"), { min: first, max: last, value: state.at ?? last });
  part("moment").textContent = `record ${at} of ${last}, ${(time ?? 0).toFixed(3)} s`;
  fill("breakpoints", breakpoints, () => breakpoints.map(([kind, text]) =>
    element("li", "", button("", () => ask({ do: "unbreak", kind, text }).then(refresh), `× ${kind} ${text}`))));
}

async function refresh() {
  const request = ++state.requests;
  const [search, filter] = [field("search").value, field("filter").value];
  try {
    /** @type {View} */
    const view = await ask({ do: "view", at: state.at, agent: state.agent, search, filter, only: field("only").checked });
    if (request !== state.requests) return;
    state.view = view;
    drawControls(view);
    part("population").textContent = view.agents.length < view.population ? `${view.agents.length} of ${view.population}` : `${view.population}`;
    fill("agents", [view.agents, view.agent.name], () => view.agents.map((name) =>
      element("li", "", Object.assign(button("", () => go(state.at, name), name), { ariaCurrent: `${name === view.agent.name}` }))));
    drawAgent(view.agent);
    drawMessages(view.messages);
    drawScene(view.scene);
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    part("status").textContent = "the program has exited";
  }
}

async function poll() {
  if (state.playing) {
    state.at = state.view?.next ?? null;
    state.playing = state.at !== null;
  }
  await refresh().finally(() => setTimeout(poll, state.playing ? PLAY_MILLISECONDS : POLL_MILLISECONDS));
}

for (const command of ["run", "pause", "step"]) part(command).onclick = () => ask({ do: command }).then(() => go(null));
for (const id of ["search", "filter", "only"]) part(id).oninput = refresh;
part("scrubber").oninput = () => go(Number(field("scrubber").value));
part("back").onclick = () => go(state.view?.previous ?? null);
part("forth").onclick = () => go(state.view?.next ?? null);
part("latest").onclick = () => go(null);
part("play").onclick = async () => {
  if (state.at === null && !state.playing) await go(state.view?.first ?? null);
  state.playing = !state.playing;
};
part("break").onsubmit = (event) => {
  event.preventDefault();
  ask({ do: "break", kind: field("break-kind").value, text: field("break-text").value }).then(refresh);
  field("break-text").value = "";
};
part("ask").onsubmit = (event) => event.preventDefault();
part("query").onkeydown = async ({ key }) => {
  if (key !== "Enter") return;
  /** @type {{solutions?: string[], error?: string, note?: string}} */
  const { solutions = [], error, note } = await ask({ do: "query", agent: state.view?.agent.name, at: state.at, text: field("query").value });
  list("solutions", [...(solutions.length ? solutions : [error ?? "no"]), ...(note ? [note] : [])]);
};
poll();

// The one dialog, and forms in it. The daemon checks each form, and its objections stand beside the fields.

import { byId, el, muted, toned } from "dom.js";
import { desk } from "desk.js";
import { Refusal, answerTo, newKey, send, sentence } from "requests.js";
import { inLocalWords } from "warnings.js";

const dialog = byId("dialog");

export const button = (text, onclick, className = "") => el("button", { type: "button", className, onclick }, text);
const local = (text) => sentence(inLocalWords({ text }, desk.zone).text);
export const closeDialog = () => dialog.close();

/** Its content is `isConnected` for as long as the reader still has it open. */
export function openDialog(title, ...content) {
  const heading = el("div", { className: "heading" }, el("h2", { id: "dialog-title" }, title), button("Close", closeDialog, "small"));
  dialog.replaceChildren(heading, el("div", { className: "stack" }, content));
  if (!dialog.open) dialog.showModal();
  (dialog.lastChild.querySelector("input, select, button") ?? heading.lastChild).focus({ preventScroll: true });
}

/** Tell the reader that something is stored, and have the page fetch it. */
export function stored(text) {
  const note = el("p", { className: "banner good" }, text);
  byId("toast").replaceChildren(note);
  setTimeout(() => note.remove(), 6_000);
  dispatchEvent(new Event("stored"));
}

/** A field is `{name, label, hint, options}` and an input's properties. An option is `[value, text]`. */
function labelled({ label, hint, options, suggestions, ...properties }) {
  const input = options
    ? Object.assign(el("select", {}, options.map(([value, text]) => el("option", { value }, text))), properties)
    : el("input", { autocomplete: "off", step: "any", ...properties });
  const [causeId, listId] = [`cause-${input.name}`, `list-${input.name}`];
  input.setAttribute("aria-describedby", causeId);
  if (suggestions) input.setAttribute("list", listId);
  return el(
    "div", {},
    el("label", {}, el("span", {}, label, hint && el("span", { className: "muted" }, ` ${hint}`)), input),
    suggestions && el("datalist", { id: listId }, suggestions.map((value) => el("option", { value }))),
    el("p", { id: causeId, className: "toned bad objection" }),
  );
}

/**
 * `request` turns the fields' values into `[method, path, body]`. With `check` "first", the daemon is asked what
 * would be short before anything is stored. With "beside" it is asked at once, and the operator need not wait.
 * `aliases` gives the field for a name that the daemon knows it by, and `onClash` what to offer after a clash.
 */
export function openForm({ title, about, fields, submit, request, check, done, aliases = {}, onClash }) {
  const [key, word] = [newKey(), el("div", { className: "stack", role: "status" })];
  const [confirm, skip] = [el("button", { className: "primary" }, submit), button("Do not wait", () => attempt(store))];
  const form = el("form", { className: "form" }, about && el("p", {}, about), fields.map(labelled), word, el("div", { className: "controls" }, confirm, skip));
  const valueOf = ({ type, value }) => (type === "number" && value !== "" ? Number(value) : value);
  const values = () => Object.fromEntries(fields.map(({ name }) => [name, valueOf(form.elements[name])]));
  const asked = () => request(values());
  let [phase, edits] = [null, 0];
  const enter = (next, ...words) => {
    phase = next;
    skip.hidden = next !== "checking";
    confirm.textContent = next === "warned" ? `${submit} anyway` : submit;
    word.replaceChildren(...words.filter(Boolean));
  };

  async function store() {
    edits += 1; // A check that is still under way no longer matters.
    enter("sending");
    const reply = await send(...asked(), key);
    if (typeof done === "function") return form.isConnected && done(reply, values());
    if (form.isConnected) closeDialog();
    stored(done);
  }

  /** A warning, or nothing if the change leaves nothing more short. */
  async function preview() {
    const [method, path, body] = asked();
    const bar = el("progress", { ariaLabel: "Checking" });
    word.replaceChildren(muted("Checking whether anything would be short… ", bar));
    try {
      const answer = await answerTo(await send(method, `${path}?preview=true`, body), bar);
      return answer?.worse && el("p", { className: "banner bad" }, el("strong", {}, "✕ Something would be short. "), answer.text, first(answer.findings));
    } catch (error) {
      if ([409, 422].includes(error.status)) throw error;
      return el("p", { className: "banner warn" }, `It is not known whether anything would be short. ${error.message}`);
    }
  }

  async function checkFirst() {
    const began = edits;
    enter("checking");
    const warning = await preview();
    if (began === edits && form.isConnected) return warning ? enter("warned", warning) : store();
  }

  async function checkBeside() {
    const warning = await preview();
    if (!edits) word.replaceChildren(warning || toned("good", "✓ Nothing more would be short."));
  }

  async function attempt(step) {
    for (const input of form.querySelectorAll("[aria-invalid]")) mark(input, "");
    try {
      await step();
    } catch (error) {
      if (!(error instanceof Refusal)) return enter("open", toned("bad", "The daemon did not answer. Send it again: it will count only once."));
      const causes = Object.entries(error.fields ?? {}).map(([name, cause]) => [form.elements[aliases[name] ?? name], cause]);
      for (const [input, cause] of causes.toReversed()) if (input) mark(input, local(cause)).focus();
      const isTold = causes.length > 0 && causes.every(([input]) => input);
      enter("open", !isTold && el("p", { className: "banner bad" }, local(error.message)), error.current && onClash?.(error.current));
    }
  }

  form.oninput = () => {
    if (check !== "first" || phase === "sending") return;
    edits += 1;
    enter("open");
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    if (phase === "open" || phase === "warned") attempt(check === "first" && phase === "open" ? checkFirst : store);
  };
  enter("open");
  openDialog(title, form);
  if (check === "beside") attempt(checkBeside);
}

const first = ([finding]) => finding && `\nFirst at ${desk.zone.time(finding.time)}: ${finding.text}`;

function mark(input, cause) {
  input.ariaInvalid = cause ? "true" : null;
  byId(`cause-${input.name}`).textContent = cause;
  return input;
}

export const REASON = { name: "reason", label: "Reason", hint: "for the log" };
export const timeField = (name, label, hint, instant) => ({
  name, label, type: "datetime-local", step: 60, value: instant ? desk.zone.local(instant) : "",
  hint: [desk.zone.name, hint].filter(Boolean).join("; "),
});

dialog.addEventListener("close", () => dialog.open || dialog.replaceChildren());

// Ties the page's controls to the editor and the engine.

import { ask, whyNot } from "./answers";
import * as cards from "./cards";
import { compare } from "./compare";
import { byId, type Child, element } from "./dom";
import { Editor } from "./editor";
import { Engine, Stopped } from "./engine";
import { interview } from "./interview";
import { type Draft, draftOf, fragmentOf, parseDraft } from "./link";
import type { Fault, Source } from "./protocol";
import { isRefused, REFUSED, type Run } from "./run";
import { Tables } from "./tables";

interface Example extends Draft {
  title: string;
  tables: { predicate: string; name: string; text: string }[];
}

/** build.js fills it from the examples folder. */
declare const EXAMPLES: Example[];

const ACTIONS: Record<string, (run: Run) => Promise<string>> = { ask, "why-not": whyNot, compare, interview };

const form = byId("query-form", HTMLFormElement);
const query = byId("query", HTMLInputElement);
const dialect = byId("dialect", HTMLSelectElement);
const examples = byId("examples", HTMLSelectElement);
const tableFile = byId("table-file", HTMLInputElement);
const stop = byId("stop", HTMLButtonElement);
const status = byId("status", HTMLElement);
const results = byId("results", HTMLElement);

// Checks have an engine of their own, so that errors still show while a search runs.
const [searcher, checker] = [new Engine(), new Engine()];
const editor = new Editor(byId("editor", HTMLElement), check, () => form.requestSubmit());
const tables = new Tables(byId("tables", HTMLElement), () => editor.checkAgain());
let latest: Run | undefined;

function draft(): Draft {
  return { text: editor.text, dialect: dialect.value === "asp" ? "asp" : "prolog", query: query.value };
}

function source(): Source {
  return { ...draft(), tables: tables.all };
}

function open(opened: Draft): void {
  clear();
  [editor.text, dialect.value, query.value] = [opened.text, opened.dialect, opened.query];
  editor.setDialect(opened.dialect);
}

function openExample({ tables: files, ...example }: Example): void {
  open(example);
  tables.all = files.map(({ text, ...file }) => ({ ...file, settings: {}, bytes: new TextEncoder().encode(text) }));
}

function check(): Promise<Fault[]> {
  if (checker.isBusy) checker.stop();
  return checker.call("load", source()).catch(() => []);
}

/** Ends the latest run, and takes its results away. */
function clear(): void {
  if (latest) results.replaceChildren();
  if (searcher.isBusy) searcher.stop();
  [latest, status.textContent, stop.disabled] = [undefined, "", true];
}

function start(action: (run: Run) => Promise<string>): void {
  clear();
  results.replaceChildren();
  const run: Run = {
    engine: searcher,
    query: query.value.trim() || "true",
    goTo: (position) => editor.goTo(position),
    show: (...shown: Child[]) => results.append(...shown.filter((child) => child !== false && child !== undefined)),
    async perform(work) {
      [status.textContent, stop.disabled] = ["Searching…", false];
      const outcome = await work().catch((error: Error) => {
        const reason = error instanceof Stopped ? "The search was stopped." : `The engine failed: ${error.message}`;
        if (latest === run) run.show(cards.unknown({ unknown: reason }));
        return reason;
      });
      if (latest !== run) return;
      if (document.activeElement === stop) query.focus();
      [status.textContent, stop.disabled] = [outcome, true];
    },
  };
  latest = run;
  void run.perform(async () => (isRefused(run, await searcher.call("load", source())) ? REFUSED : action(run)));
  form.scrollIntoView({ block: "start" });
}

async function addTables(files: File[]): Promise<void> {
  const declared = [...editor.text.matchAll(/^\s*#input\s+([\p{L}\p{N}_]+)/gmu)].map((found) => found[1] ?? "");
  await tables.add(files, declared).catch((error: Error) => (status.textContent = `A file cannot be read: ${error.message}`));
}

async function share(): Promise<void> {
  const link = new URL(await fragmentOf(draft()), location.href).href;
  history.replaceState(null, "", link);
  const note = tables.all.length > 0 ? " It has the program and the query, but not the tables." : "";
  try {
    await navigator.clipboard.writeText(link);
    status.textContent = `The link is copied.${note}`;
  } catch {
    status.textContent = `The link is in the address bar.${note}`;
  }
}

async function followLink(): Promise<void> {
  try {
    const linked = await draftOf(location.hash);
    if (linked) {
      open(linked);
      tables.all = [];
    }
  } catch {
    status.textContent = "The link is damaged or cut short, so its program cannot be opened.";
  }
}

/** What was being edited before a reload. A browser may refuse storage, and the page then does without. */
function restore(): boolean {
  try {
    const saved = sessionStorage.getItem(location.href);
    if (saved !== null) open(parseDraft(saved));
    return saved !== null;
  } catch {
    return false;
  }
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  start(ACTIONS[event.submitter?.getAttribute("value") ?? ""] ?? ask);
});
stop.addEventListener("click", () => searcher.stop());
addEventListener("keydown", (event) => event.key === "Escape" && searcher.isBusy && searcher.stop());
dialect.addEventListener("change", () => editor.setDialect(draft().dialect));
examples.append(...EXAMPLES.map(({ title }, number) => element("option", { value: `${number}` }, [title])));
examples.addEventListener("change", () => {
  const example = EXAMPLES[Number.parseInt(examples.value)];
  if (example) openExample(example);
});
byId("share", HTMLButtonElement).addEventListener("click", () => void share());
byId("add-table", HTMLButtonElement).addEventListener("click", () => tableFile.click());
tableFile.addEventListener("change", () => void addTables([...(tableFile.files ?? [])]).then(() => (tableFile.value = "")));
addEventListener("dragover", (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", () => document.body.classList.remove("dropping"));
addEventListener("drop", (event) => {
  document.body.classList.remove("dropping");
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  void addTables([...event.dataTransfer.files]);
});
addEventListener("hashchange", () => void followLink());
addEventListener("pagehide", () => sessionStorage.setItem(location.href, JSON.stringify(draft())));

if (!restore()) {
  if (EXAMPLES[0] && !location.hash) openExample(EXAMPLES[0]);
  await followLink();
}

// What passes between the page and the engine. engine/src writes the same shapes.

/** What messages call the editor's text. */
export const PROGRAM_FILE = "program";

export type Dialect = "prolog" | "asp";
export type Verdict = "yes" | "no" | "unknown";

/** A line and a column, from 1. */
export type Position = [number, number];

export interface Table {
  predicate: string;
  name: string;
  bytes: Uint8Array;
  /** What the reader cannot tell by itself: the value of each control that tables.ts offers. */
  settings: Record<string, string>;
}

export interface Source {
  text: string;
  dialect: Dialect;
  tables: Table[];
}

export interface Fault {
  severity: "error" | "warning";
  message: string;
  help: string | null;
  place: { file: string; start: Position; end: Position } | null;
}

export interface Undecided {
  unknown: string;
}

/** A line of an explanation. Its reasons are the deeper lines that follow. */
export interface Line {
  depth: number;
  text: string;
  english: string;
  note: string;
  place: { file: string; line: number } | null;
  assumed: boolean;
}

/** One side of a comparison. An item is the lines of an answer, or the atoms of a model. */
export interface Side {
  verdict: Verdict;
  items: string[][];
  reason: string | null;
  milliseconds: number;
}

/** An interview, after the replies so far. */
export interface Stage {
  verdict: Verdict;
  reason: string | null;
  answers: string[][];
  replies: { words: string; reply: string }[];
  question: { words: string; kind: "yes_no" | "number" | "date" | "term"; why: string } | null;
  explanation: Line[] | Undecided | null;
}

export interface Methods {
  /** The other calls are about the program that was loaded last. */
  load(source: Source): Fault[];
  ask(query: string): Fault[];
  /** An answer is its bindings and constraints. `output` is what the program wrote on the way. */
  next(): ({ answer: string[] | null } | Undecided) & { output: string };
  /** Of the latest answer. */
  model(): string[] | Undecided;
  explain(): Line[] | Undecided;
  whyNot(query: string): { faults: Fault[]; reasons: Line[] | Undecided | null };
  topDown(query: string, most: number, seconds: number): Side;
  bottomUp(query: string, most: number, seconds: number): Side;
  interview(query: string): Fault[];
  /** Answers the next question as typed. It gives the reason if that is no reply to it. */
  reply(text: string): string | null;
  back(): null;
  stage(): Stage;
}

export interface Call {
  name: keyof Methods;
  values: unknown[];
}

export type Reply = { result: unknown } | { crash: string };

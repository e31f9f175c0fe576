// One press of a button: the program as it was then, and the results that follow from it.

import * as cards from "./cards";
import type { Child } from "./dom";
import type { Engine } from "./engine";
import type { Fault } from "./protocol";
import type { GoTo } from "./tree";

export interface Run {
  /** It has the program loaded. */
  engine: Engine;
  query: string;
  goTo: GoTo;
  show(...results: Child[]): void;
  /** Does some work with Stop enabled, and puts what it returns in the status line. */
  perform(work: () => Promise<string>): Promise<void>;
}

/** Shows the faults, and says whether there is an error among them. */
export function isRefused(run: Run, faults: Fault[]): boolean {
  run.show(...faults.map((fault) => cards.fault(fault, run.goTo)));
  return faults.some((fault) => fault.severity === "error");
}

export const REFUSED = "There is an error.";

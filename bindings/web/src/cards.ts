// The pieces that results are made of.

import { button, type Child, element } from "./dom";
import { type Fault, type Line, PROGRAM_FILE, type Undecided, type Verdict } from "./protocol";
import { type GoTo, tree } from "./tree";

/** A model shows so many literals until the rest are asked for. */
const SHOWN_LITERALS = 60;

export function card(tone: Verdict | Fault["severity"] | "", title: string, children: Child[] = []): HTMLElement {
  return element("article", { className: `card ${tone}`, tabIndex: -1 }, [element("h2", {}, [title]), ...children]);
}

export function paragraph(text: string): HTMLElement {
  return element("p", {}, [text]);
}

export function part(title: string, body: Child, open = true): HTMLElement {
  return element("details", { className: "part", open }, [element("summary", {}, [title]), body]);
}

export function bindings(lines: string[]): HTMLElement {
  return element("ul", { className: "bindings" }, lines.map((line) => element("li", {}, [element("code", {}, [line])])));
}

function literal(text: string): HTMLElement {
  return element("li", { className: text.startsWith("not ") ? "false" : "" }, [element("code", {}, [text])]);
}

export function model(literals: string[]): HTMLElement {
  const list = element("ul", { className: "model" }, literals.slice(0, SHOWN_LITERALS).map(literal));
  const showAll = (): void => list.replaceWith(element("ul", { className: "model" }, literals.map(literal)));
  if (literals.length > SHOWN_LITERALS) {
    list.append(element("li", { className: "false" }, [button(`and ${literals.length - SHOWN_LITERALS} more`, showAll, "plain")]));
  }
  if (literals.length === 0) list.append(element("li", { className: "false" }, ["empty"]));
  return list;
}

export function output(text: string): Child {
  return text !== "" && element("pre", { className: "output", ariaLabel: "Output" }, [text]);
}

export function explanation(lines: Line[] | Undecided, goTo: GoTo): HTMLElement {
  return "unknown" in lines ? paragraph(`The explanation is not known: ${lines.unknown}`) : tree(lines, goTo);
}

export function unknown({ unknown: reason }: Undecided): HTMLElement {
  return card("unknown", "Unknown", [paragraph(reason), element("small", {}, ["This does not mean no."])]);
}

export function fault({ severity, message, help, place }: Fault, goTo: GoTo): HTMLElement {
  const where = place && `line ${place.start[0]}, column ${place.start[1]}`;
  return card(severity, severity === "error" ? "Error" : "Warning", [
    paragraph(message),
    help ? element("p", { className: "hint" }, [help]) : false,
    place?.file === PROGRAM_FILE
      ? button(`${where}`, () => goTo(place.start), "plain")
      : (place ?? false) && element("small", {}, [`${place?.file}, ${where}`]),
  ]);
}
